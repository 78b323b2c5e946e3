------------------------------ MODULE CrdtList ------------------------------
(***************************************************************************)
(* The requests of a list, and its order. A replica's state has a field    *)
(* `order`: a sorted sequence of [id, position], with removed elements too.*)
(* A position is a sequence of digits <<number, replica>>.                 *)
(***************************************************************************)
EXTENDS CrdtNetwork

\* 1 lets a re-add invent a position where the first insert has not arrived.
CONSTANT Bug
ASSUME Bug \in {0, 1}

VARIABLE inserts  \* accepted so far at any replica; it makes ids unique

Id == 1..Requests
ListHead == 0

PairBelow(a, b) == a[1] < b[1] \/ (a[1] = b[1] /\ a[2] < b[2])

\* The order of words.
Before(p, q) ==
    \E depth \in 1..Len(q) :
        /\ \A i \in 1..(depth - 1) : i <= Len(p) /\ p[i] = q[i]
        /\ depth > Len(p) \/ PairBelow(p[depth], q[depth])

\* Follows `left`, padded, down to the first depth with room below `right`.
Between(left, right, r) ==
    LET Low(i) == IF i <= Len(left) THEN left[i] ELSE <<0, 0>>
        Roomy(i) == i > Len(right) \/ right[i][1] - Low(i)[1] >= 2
        depth == CHOOSE d \in 1..(Len(right) + 1) : Roomy(d) /\ \A i \in 1..(d - 1) : ~Roomy(i)
    IN  Append([i \in 1..(depth - 1) |-> Low(i)], <<Low(depth)[1] + 1, r>>)

IsPlaced(order, e) == \E i \in DOMAIN order : order[i].id = e
IndexOf(order, e) == IF e = ListHead THEN 0 ELSE CHOOSE i \in DOMAIN order : order[i].id = e
\* Empty at the head and past the end.
PositionAt(order, i) == IF i \in DOMAIN order THEN order[i].position ELSE <<>>
PositionAfter(order, i, r) == Between(PositionAt(order, i), PositionAt(order, i + 1), r)

\* The first add of an element to arrive places it, for ever.
Place(order, op) ==
    IF op.kind # "add" \/ IsPlaced(order, op.id) THEN order
    ELSE LET earlier == SelectSeq(order, LAMBDA other : Before(other.position, op.position))
         IN  Append(earlier, [id |-> op.id, position |-> op.position])
                \o SubSeq(order, Len(earlier) + 1, Len(order))

-----------------------------------------------------------------------------
ListStartWith(initial) == StartWith(initial) /\ inserts = 0

AddOf(e, v, position) == [kind |-> "add", id |-> e, value |-> v, position |-> position]

Insert(r, order, Present(_, _), Stamp(_, _), Apply(_, _)) ==
    \E previous \in {ListHead} \cup Id :
        LET e == inserts + 1
            position == PositionAfter(order, IndexOf(order, previous), r)
        IN  \E accepted \in {/\ previous = ListHead
                                    \/ (Present(r, previous) /\ IsPlaced(order, previous))
                             /\ ~Present(r, e) /\ ~IsPlaced(order, e)} :
              /\ inserts' = IF accepted THEN e ELSE inserts
              /\ \E v \in Values : Request(r, "Add", <<previous, e, v>>, accepted,
                                           Stamp(r, AddOf(e, v, position)), Apply)

Edit(r, order, Present(_, _), Stamp(_, _), Apply(_, _)) ==
    /\ UNCHANGED inserts
    /\ \E e \in Id : \E present \in {Present(r, e)}, placed \in {IsPlaced(order, e)} :
        LET position == IF placed THEN order[IndexOf(order, e)].position
                        ELSE PositionAfter(order, 0, r)
        IN  \/ \E v \in Values :
                \/ Request(r, "reAdd", <<e, v>>, ~present /\ (placed \/ Bug = 1),
                           Stamp(r, AddOf(e, v, position)), Apply)
                \/ Request(r, "Upd", <<e, v>>, present,
                           Stamp(r, [kind |-> "change", id |-> e, value |-> v]), Apply)
            \/ Request(r, "Rmv", <<e>>, present, Stamp(r, [kind |-> "remove", id |-> e]), Apply)

\* Stamp(r, op) adds replica r's metadata to an operation.
ListNext(Present(_, _), Stamp(_, _), Apply(_, _)) ==
    \/ MayRequest /\ \E r \in Replica : \E order \in {state[r].order} :
        Insert(r, order, Present, Stamp, Apply) \/ Edit(r, order, Present, Stamp, Apply)
    \/ Deliver(Apply) /\ UNCHANGED inserts

-----------------------------------------------------------------------------
LOCAL EveryPair(Holds(_, _)) ==
    \A order \in {state[r].order : r \in Replica} :
        \A j \in 2..Len(order) : \A i \in 1..(j - 1) : Holds(order[i].position, order[j].position)

PositionsUnique == EveryPair(LAMBDA p, q : p # q)

\* Before agrees with the indices on every pair, so it is total and transitive.
PositionsTotallyOrdered == EveryPair(LAMBDA p, q : Before(p, q) /\ ~Before(q, p))

\* Any next insert would land directly after its predecessor. Positions never
\* change and all replicas agree on them, so that order then lasts everywhere.
PositionsTrueToInserts ==
    MayRequest => \A r \in Replica : \A order \in {state[r].order} : \A i \in 0..Len(order) :
        \A new \in {PositionAfter(order, i, r)} :
            /\ i > 0 => Before(order[i].position, new)
            /\ i < Len(order) => Before(new, order[i + 1].position)

\* What a client reads: <<id, value>> of each present element, in order.
Listed(r, Present(_, _), Value(_, _)) ==
    LET shown == SelectSeq(state[r].order, LAMBDA placed : Present(r, placed.id))
    IN  [i \in DOMAIN shown |-> <<ToString(shown[i].id), Value(r, shown[i].id)>>]

MetDefaults == [Replicas |-> 2, Requests |-> 3, Bug |-> 0]
=============================================================================
