------------------------------- MODULE RwList -------------------------------
(***************************************************************************)
(* The remove-win list with causal delivery. Each add keeps the latest of  *)
(* the updates that have seen it; `stamp` is the tag of its value.         *)
(***************************************************************************)
EXTENDS CrdtList, CrdtCausal

\* Clocks compared from the highest replica's counter down: a total order that
\* extends causality. "Causal order, or else the higher replica" has cycles.
IsLater(a, b) ==
    \E r \in Replica : a.clock[r] > b.clock[r] /\ \A s \in (r + 1)..Replicas : a.clock[s] = b.clock[s]

NewAdd(op) == [tag |-> op.tag, value |-> op.value, stamp |-> op.tag]
Update(add, op) ==
    IF IsLater(op.tag, add.stamp) THEN [add EXCEPT !.value = op.value, !.stamp = op.tag] ELSE add

Element(local, e) == Lookup(local.elements, e, Unheard)
Effect(local, op) ==
    [local EXCEPT !.order = Place(@, op),
                  !.elements = (op.id :> CausalApply(Element(local, op.id), op, NewAdd, Update)) @@ @]

Present(r, e) == IsPresent(Element(state[r], e))
Apply(local, op) == Receive(local, op, Effect)

Init == ListStartWith([order |-> <<>>, elements |-> <<>>, clock |-> Zeros, waiting |-> {}])
Next == ListNext(Present, CausalStamp, Apply)

Inspect(placed, element) ==
    [id |-> ToString(placed.id), present |-> IsPresent(element),
     value |-> IF IsPresent(element) THEN WinningAdd(element).value ELSE 0,
     adds |-> InTagOrder(element.adds), removes |-> TagsOf(element.removes),
     position |-> placed.position]

MetState(r) ==
    LET order == state[r].order
    IN  [elements |-> [i \in DOMAIN order |-> Inspect(order[i], state[r].elements[order[i].id])],
         clock |-> state[r].clock, waiting |-> TagsOf(state[r].waiting)]

Reads(r) == Listed(r, Present, LAMBDA s, e : WinningAdd(Element(state[s], e)).value)

MetInvariants == <<NothingWaitsForEver, Convergence,
                   PositionsUnique, PositionsTotallyOrdered, PositionsTrueToInserts>>
=============================================================================
