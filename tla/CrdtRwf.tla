------------------------------ MODULE CrdtRwf ------------------------------
(***************************************************************************)
(* One element in the remove-win framework. `removes` counts the removes   *)
(* known from each replica, and an operation has effect only if its sender *)
(* knew of them all. So the network need keep no order. `changes` is what  *)
(* increments or updates have made of the element; `none` is its start.    *)
(***************************************************************************)
EXTENDS CrdtNetwork

NoAdder == -1

Absent(removes, none) ==
    [present |-> FALSE, adder |-> NoAdder, initial |-> 0, changes |-> none, removes |-> removes]

RwfStamp(r, element, op) ==
    CASE op.kind = "add" -> op @@ [removes |-> element.removes, adder |-> r]
      [] op.kind = "change" -> op @@ [removes |-> element.removes]
      [] op.kind = "remove" -> op @@ [removes |-> [element.removes EXCEPT ![r] = @ + 1]]

RwfApply(old, op, none, Change(_, _)) ==
    LET known == [r \in Replica |->
                     IF op.removes[r] > old.removes[r] THEN op.removes[r] ELSE old.removes[r]]
        element == IF known = old.removes THEN old ELSE Absent(known, none)
    IN  IF op.kind = "remove" \/ op.removes # known THEN element
        \* A change that overtakes its add leaves a placeholder: present, with no adder.
        ELSE IF op.kind = "change" THEN [element EXCEPT !.present = TRUE, !.changes = Change(@, op)]
        ELSE IF op.adder > element.adder
             THEN [element EXCEPT !.present = TRUE, !.adder = op.adder, !.initial = op.value]
        ELSE element
=============================================================================
