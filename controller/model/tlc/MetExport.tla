----------------------------- MODULE MetExport -----------------------------
(***************************************************************************)
(* Makes TLC print its graph, for export_reader.cpp. Private to the        *)
(* program, which calls these from an action constraint and an invariant.  *)
(*                                                                         *)
(* TLC evaluates the constraint for every transition and then, on the same *)
(* worker, the invariant if the target is new. Each line is one print, as  *)
(* separate prints of several workers interleave.                          *)
(*                                                                         *)
(* An `identity` is the tuple of a state's variables. What is `seen` of a  *)
(* state is <<each node's state, whether no message may be pending>>.      *)
(***************************************************************************)
LOCAL INSTANCE Naturals
LOCAL INSTANCE Sequences
LOCAL INSTANCE TLC

\* Each worker's own registers, above those that a specification would use.
LOCAL Phase == 240
LOCAL Worker == 241
LOCAL Source == 242

LOCAL BeforeAnyStep == 0
LOCAL AfterStep == 1
LOCAL AfterExcludedStep == 2

\* Prints Seq({line}), which TLC neither copies nor lays out. Up to 2.19, PrintT
\* sorts a copy that shares its keys with the original, and so scrambles a
\* function in the state itself. Laying out costs more than the printing.
LOCAL Emit(line) == PrintT(Seq({line}))

\* Unused arguments keep TLC from evaluating these just once, as constants.
Begin(unused) == TLCSet(Phase, BeforeAnyStep) /\ TLCSet(Worker, 0)

\* For a step that the specification's own action constraints rule out.
Exclude(unused) == TLCSet(Phase, AfterExcludedStep) /\ FALSE

Seen(nodes, StateOf(_), quiet) == <<[node \in 1..nodes |-> StateOf(node)], quiet>>

-----------------------------------------------------------------------------
\* The plain form, in which each line stands alone.

State(identity, seen) == Emit(<<"met:state", identity, seen>>)

PlainStep(source, hasEvent, event, target) ==
    /\ TLCSet(Phase, AfterStep)
    /\ Emit(<<"met:step", source, IF hasEvent THEN event ELSE <<>>, target>>)

PlainNewState(identity, seen) ==
    CASE TLCGet(Phase) = BeforeAnyStep -> Emit(<<"met:initial", identity, seen>>)
      [] TLCGet(Phase) = AfterStep -> State(identity, seen)
      [] OTHER -> TRUE

-----------------------------------------------------------------------------
\* The brief form prints a third as much: a source once for all its
\* transitions, and of a target only the variables that changed. Lines refer
\* to earlier ones of the same worker. TLC gives a worker no name, so each
\* draws one; the reader notices if two draw the same.

LOCAL NameWorker(unused) ==
    /\ TLCSet(Worker, RandomElement(1..1000) + 1000 * RandomElement(0..999)
                                             + 1000000 * RandomElement(0..999))
    /\ Emit(<<"met:worker", TLCGet(Worker)>>)

LOCAL Leave(source) ==
    TLCSet(Source, source) /\ Emit(<<"met:from", TLCGet(Worker), source>>)

\* Each of `changes` is <<the new value>>, or 0 for a variable that keeps its own.
BriefStep(source, hasEvent, event, changes) ==
    /\ TLCSet(Phase, AfterStep)
    /\ CASE TLCGet(Worker) = 0 -> NameWorker(source) /\ Leave(source)
         [] TLCGet(Worker) # 0 -> IF TLCGet(Source) = source THEN TRUE ELSE Leave(source)
    /\ Emit(<<"met:to", TLCGet(Worker), IF hasEvent THEN event ELSE <<>>, changes>>)

BriefNewState(identity, seen) ==
    IF TLCGet(Phase) = AfterStep THEN Emit(<<"met:new", TLCGet(Worker), seen>>)
                                 ELSE PlainNewState(identity, seen)
=============================================================================
