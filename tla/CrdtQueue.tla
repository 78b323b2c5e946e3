----------------------------- MODULE CrdtQueue -----------------------------
(***************************************************************************)
(* The requests of a priority queue. Elements do not affect each other, so *)
(* there is only one.                                                      *)
(***************************************************************************)
EXTENDS CrdtNetwork

Increments == {-3, 4}

\* Stamp(r, op) adds replica r's metadata to an operation.
QueueNext(Present(_), Stamp(_, _), Apply(_, _)) ==
    \/ MayRequest /\ \E r \in Replica :
        \/ \E v \in Values :
            Request(r, "Add", <<v>>, ~Present(r), Stamp(r, [kind |-> "add", value |-> v]), Apply)
        \/ \E d \in Increments :
            Request(r, "Inc", <<d>>, Present(r), Stamp(r, [kind |-> "change", value |-> d]), Apply)
        \/ Request(r, "Rmv", <<>>, Present(r), Stamp(r, [kind |-> "remove"]), Apply)
    \/ Deliver(Apply)

\* What a client reads: <<id, priority>> of each present element.
Listed(present, priority) == IF present THEN << <<"e", priority>> >> ELSE <<>>

MetDefaults == [Replicas |-> 2, Requests |-> 3]
=============================================================================
