------------------------------- MODULE RwfList -------------------------------
(***************************************************************************)
(* The list of the remove-win framework. An element's changes are its      *)
(* winning update, <<time, replica, value>>.                               *)
(***************************************************************************)
EXTENDS CrdtList, CrdtRwf

NoUpdate == <<0, 0, 0>>
Unheard == Absent(Zeros, NoUpdate)
Element(local, e) == Lookup(local.elements, e, Unheard)

Present(r, e) == Element(state[r], e).present

Stamp(r, op) ==
    LET element == Element(state[r], op.id)
        stamp == <<element.changes[1] + 1, r>>
    IN  RwfStamp(r, element, IF op.kind = "change" THEN op @@ [stamp |-> stamp] ELSE op)

Latest(update, op) == IF PairBelow(update, op.stamp) THEN Append(op.stamp, op.value) ELSE update

\* Even an add that has lost to a remove gives the position: a re-add will need it.
Apply(local, op) ==
    [order |-> Place(local.order, op),
     elements |-> (op.id :> RwfApply(Element(local, op.id), op, NoUpdate, Latest))
                      @@ local.elements]

Init == ListStartWith([order |-> <<>>, elements |-> <<>>])
Next == ListNext(Present, Stamp, Apply)

ValueOf(element) == IF element.changes # NoUpdate THEN element.changes[3] ELSE element.initial

Inspect(e, element, position) ==
    [id |-> ToString(e), present |-> element.present, adder |-> element.adder,
     value |-> ValueOf(element),
     stamp |-> IF element.changes # NoUpdate THEN SubSeq(element.changes, 1, 2) ELSE <<>>,
     removes |-> element.removes, position |-> position]

MetState(r) ==
    LET order == state[r].order
        elements == state[r].elements
        unplaced == SelectSeq([e \in Id |-> e],
                              LAMBDA e : e \in DOMAIN elements /\ ~IsPlaced(order, e))
    IN  [elements |-> [i \in DOMAIN order |->
                          Inspect(order[i].id, elements[order[i].id], order[i].position)],
         unplaced |-> [i \in DOMAIN unplaced |-> Inspect(unplaced[i], elements[unplaced[i]], <<>>)]]

Reads(r) == Listed(r, Present, LAMBDA s, e : ValueOf(Element(state[s], e)))

MetInvariants == <<Convergence, PositionsUnique, PositionsTotallyOrdered, PositionsTrueToInserts>>
=============================================================================
