------------------------------- MODULE Tally -------------------------------
\* A replicated counter that knows nothing of Met, for the readers of TLC's own output.
EXTENDS Integers
CONSTANT Nodes
VARIABLES count, network, sent, last

Init == /\ count = [node \in Nodes |-> 0]
        /\ network = {}
        /\ sent = 0
        /\ last = [name |-> "none"]

Add(node, amount) ==
    /\ sent < 2
    /\ sent' = sent + 1
    /\ count' = [count EXCEPT ![node] = @ + amount]
    /\ network' = network \cup [cause : {sent'}, to : Nodes \ {node}, amount : {amount}]
    /\ last' = [name |-> "Add", node |-> node, amount |-> amount]

Receive == \E message \in network :
    /\ count' = [count EXCEPT ![message.to] = @ + message.amount]
    /\ network' = network \ {message}
    /\ UNCHANGED sent
    /\ last' = [name |-> "Receive", cause |-> message.cause, node |-> message.to]

Next == Receive \/ \E node \in Nodes, amount \in {1, 2} : Add(node, amount)

\* False on purpose, so that TLC gives a trace.
NeverThree == \E node \in Nodes : count[node] # 3
=============================================================================
