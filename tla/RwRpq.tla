-------------------------------- MODULE RwRpq --------------------------------
(***************************************************************************)
(* The remove-win priority queue with causal delivery. Each add collects   *)
(* the increments that have seen it.                                       *)
(***************************************************************************)
EXTENDS CrdtQueue, CrdtCausal

NewAdd(op) == [tag |-> op.tag, initial |-> op.value, increments |-> 0]
Increase(add, op) == [add EXCEPT !.increments = @ + op.value]
Effect(local, op) == [local EXCEPT !.element = CausalApply(@, op, NewAdd, Increase)]

Present(r) == IsPresent(state[r].element)
Apply(local, op) == Receive(local, op, Effect)

Empty == [element |-> Unheard, clock |-> Zeros, waiting |-> {}]

Init == StartWith(Empty)
Next == QueueNext(Present, CausalStamp, Apply)

Value(r) == LET winner == WinningAdd(state[r].element) IN winner.initial + winner.increments

MetState(r) ==
    LET element == state[r].element
    IN  [elements |-> IF state[r] = Empty THEN <<>>
                      ELSE <<[id |-> "e", present |-> Present(r),
                              value |-> IF Present(r) THEN Value(r) ELSE 0,
                              adds |-> InTagOrder(element.adds),
                              removes |-> TagsOf(element.removes),
                              clock |-> state[r].clock,
                              waiting |-> TagsOf(state[r].waiting)]>>]

Reads(r) == Listed(Present(r), Value(r))

MetInvariants == <<NothingWaitsForEver, Convergence>>
=============================================================================
