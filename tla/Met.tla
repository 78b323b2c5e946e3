-------------------------------- MODULE Met --------------------------------
(***************************************************************************)
(* Ties a specification to real nodes. See docs/models.md.                 *)
(*                                                                         *)
(* Init sets metEvent = MetStart. Each action sets metEvent' to one of the *)
(* events below, or leaves it unchanged for a step that the nodes do not   *)
(* see. The specification also defines                                     *)
(*                                                                         *)
(*     MetNodes         the number of nodes, which count from 1            *)
(*     MetState(node)   what inspecting that node must give                *)
(*                                                                         *)
(* and perhaps MetDefaults, MetInvariants and MetQuiet.                    *)
(*                                                                         *)
(* Names that start with Met or met are reserved, so that this module can  *)
(* grow. How an event is represented is private.                           *)
(***************************************************************************)

\* The event of the last step. It is no part of the state that the graph
\* records, so no action or invariant may depend on it.
VARIABLE metEvent

MetStart == <<FALSE, "start">>

\* Flips with each event, which tells the same event twice from no event.
LOCAL MetTurn == ~metEvent[1]

\* A client sends `action`, a string, with a tuple of arguments, and the node
\* must accept (TRUE) or refuse (FALSE) it. Requests count from 1 in a trace.
MetRequest(metNumber, metNode, metAction, metArguments, metAccepted) ==
    <<MetTurn, "request", metNumber, metNode, metAction, metArguments, metAccepted>>

\* The oldest pending message that matches arrives. The selector is a record
\* with any of: cause (a request's number), from, to, containing (a string).
MetDeliver(metSelector) == <<MetTurn, "deliver", metSelector>>

\* All messages arrive, in order, until none is pending.
MetSettle == <<MetTurn, "settle">>

\* A duration such as "250ms" passes, with messages held or delivered.
MetAdvance(metDuration) == <<MetTurn, "advance", metDuration>>
MetRun(metDuration) == <<MetTurn, "run", metDuration>>

\* Faults, as docs/formats.md describes them. A selector is as for MetDeliver.
MetDrop(metSelector) == <<MetTurn, "drop", metSelector>>
MetDuplicate(metSelector) == <<MetTurn, "duplicate", metSelector>>
MetReset(metNode, metPeer) == <<MetTurn, "reset", [node |-> metNode, peer |-> metPeer]>>

\* Each side is a set of nodes.
MetPartition(metFrom, metTo) == <<MetTurn, "partition", [from |-> metFrom, to |-> metTo]>>
MetPartitionOneWay(metFrom, metTo) ==
    <<MetTurn, "partition", [from |-> metFrom, to |-> metTo, one_way |-> TRUE]>>
MetHeal == <<MetTurn, "heal">>

\* While a node is down or paused, its MetState must be MetUnchecked.
MetCrash(metNode) == <<MetTurn, "crash", [node |-> metNode]>>
MetRestart(metNode) == <<MetTurn, "restart", [node |-> metNode]>>
MetPause(metNode) == <<MetTurn, "pause", [node |-> metNode]>>
MetResume(metNode) == <<MetTurn, "resume", [node |-> metNode]>>

\* A crash that loses all that was not synced, of one node or of a set.
MetPowerLoss(metNodes) == <<MetTurn, "power_loss", [node |-> metNodes]>>

\* Any fault by its name, with a record of the keys that a trace gives it, as
\* in MetFault("crash", [node |-> 1, before |-> "sync"]).
MetFault(metName, metKeys) == <<MetTurn, metName, metKeys>>

MetSkewAhead(metNode, metDuration) ==
    <<MetTurn, "skew", [node |-> metNode, ahead |-> metDuration]>>
MetSkewBehind(metNode, metDuration) ==
    <<MetTurn, "skew", [node |-> metNode, behind |-> metDuration]>>

\* A step that the nodes do not see. The same as leaving metEvent unchanged.
MetInternal == metEvent

-----------------------------------------------------------------------------
\* As `accepted`, or as the whole of MetState(node): do not check this.
MetUnchecked == [metUnchecked |-> TRUE]

\* JSON's null.
MetNull == [metNull |-> TRUE]

\* A function as a JSON object, even if it is empty or its keys are 1..n.
MetObject(metFunction) == [metObject |-> metFunction]
=============================================================================
