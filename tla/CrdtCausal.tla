----------------------------- MODULE CrdtCausal -----------------------------
(***************************************************************************)
(* Causal delivery, and the remove-win element that is built on it. A      *)
(* replica's state has the fields `clock` and `waiting`. An operation has  *)
(* a `tag`: the replica that accepted it, and its vector clock.            *)
(***************************************************************************)
EXTENDS CrdtNetwork

CausalStamp(r, op) ==
    op @@ [tag |-> [replica |-> r, clock |-> [state[r].clock EXCEPT ![r] = @ + 1]]]

LOCAL IsReady(tag, clock) ==
    \A r \in Replica :
        IF r = tag.replica THEN tag.clock[r] = clock[r] + 1 ELSE tag.clock[r] <= clock[r]

\* Each operation that is applied may make another ready, so the search repeats.
\* Concurrent ones may go in any order: Convergence checks that they commute.
Receive(local, arrived, Effect(_, _)) ==
    LET RECURSIVE Drain(_)
        Drain(s) ==
            LET ready == {op \in s.waiting : IsReady(op.tag, s.clock)}
                next == CHOOSE op \in ready : TRUE
            IN  IF ready = {} THEN s
                ELSE Drain([Effect(s, next) EXCEPT !.waiting = @ \ {next},
                                                   !.clock[next.tag.replica] = @ + 1])
    IN  Drain([local EXCEPT !.waiting = @ \cup {arrived}])

\* Every message arrives in the end, so this is all that the property needs.
NothingWaitsForEver == \A r \in Replica : inbox[r] = {} => state[r].waiting = {}

-----------------------------------------------------------------------------
\* Adds and removes are records with a tag.
Unheard == [adds |-> {}, removes |-> {}]
IsPresent(element) == element.adds # {} /\ element.removes = {}

LOCAL Serial(item) == item.tag.clock[item.tag.replica]
LOCAL HasSeen(op, item) == Serial(item) <= op.tag.clock[item.tag.replica]
LOCAL UnseenBy(op, items) == {item \in items : ~HasSeen(op, item)}

CausalApply(element, op, NewAdd(_), Change(_, _)) ==
    CASE op.kind = "add" -> [adds |-> UnseenBy(op, element.adds) \cup {NewAdd(op)},
                             removes |-> UnseenBy(op, element.removes)]
      [] op.kind = "remove" -> [adds |-> UnseenBy(op, element.adds),
                                removes |-> element.removes \cup {[tag |-> op.tag]}]
      [] op.kind = "change" -> [element EXCEPT !.adds =
                                   {IF HasSeen(op, add) THEN Change(add, op) ELSE add : add \in @}]

\* Of concurrent adds, the one from the highest replica gives the value.
WinningAdd(element) ==
    CHOOSE add \in element.adds : \A other \in element.adds : other.tag.replica <= add.tag.replica

\* Inspection lists a set by replica, and then by age.
InTagOrder(items) ==
    LET Below(a, b) == \/ a.tag.replica < b.tag.replica
                       \/ a.tag.replica = b.tag.replica /\ Serial(a) < Serial(b)
    IN  [i \in 1..Cardinality(items) |->
            CHOOSE item \in items : Cardinality({other \in items : Below(other, item)}) = i - 1]

TagsOf(items) == LET sorted == InTagOrder(items) IN [i \in DOMAIN sorted |-> sorted[i].tag]
=============================================================================
