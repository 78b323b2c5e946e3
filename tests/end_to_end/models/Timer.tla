------------------------------- MODULE Timer -------------------------------
\* Two seconds after Later, servers/adder.py adds 100 and tells the other node.
EXTENDS Integers, Sequences, Met
VARIABLE done

Later == MetRequest(0, 1, "Later", <<>>, TRUE)
Events == <<Later, MetAdvance("1s"), MetAdvance("2s"), MetSettle, Later, MetRun("3s")>>
Totals == << <<0, 0>>, <<0, 0>>, <<100, 0>>, <<100, 100>>, <<100, 100>>, <<200, 200>> >>

Init == done = 0 /\ metEvent = MetStart
Next == done < Len(Totals) /\ done' = done + 1 /\ metEvent' = Events[done']

MetNodes == 2
MetState(node) == IF done = 0 THEN MetUnchecked ELSE [total |-> Totals[done][node]]
=============================================================================
