------------------------------- MODULE RwfRpq -------------------------------
(***************************************************************************)
(* The priority queue of the remove-win framework. A replica's state is    *)
(* the one element, whose changes are the sum of its increments.           *)
(***************************************************************************)
EXTENDS CrdtQueue, CrdtRwf

Unheard == Absent(Zeros, 0)

Present(r) == state[r].present
Stamp(r, op) == RwfStamp(r, state[r], op)
Apply(element, op) == RwfApply(element, op, 0, LAMBDA sum, increment : sum + increment.value)

Init == StartWith(Unheard)
Next == QueueNext(Present, Stamp, Apply)

MetState(r) ==
    LET element == state[r]
    IN  [elements |-> IF element = Unheard THEN <<>>
                      ELSE <<[id |-> "e", present |-> element.present, adder |-> element.adder,
                              initial |-> element.initial, increments |-> element.changes,
                              removes |-> element.removes]>>]

Reads(r) == Listed(Present(r), state[r].initial + state[r].changes)

MetInvariants == <<Convergence>>
=============================================================================
