---- MODULE Sum ----
EXTENDS Integers, Met
CONSTANTS Replicas, Requests
VARIABLES sum, network, sent

Init == sum = [node \in 1..Replicas |-> 0] /\ network = {} /\ sent = 0 /\ metEvent = MetStart

Add(node, amount) ==
    /\ sent < Requests
    /\ sent' = sent + 1
    /\ sum' = [sum EXCEPT ![node] = @ + amount]
    /\ network' = network \cup [cause : {sent'}, to : (1..Replicas) \ {node}, amount : {amount}]
    /\ metEvent' = MetRequest(sent', node, "Add", <<amount>>, TRUE)

Receive(message) ==
    /\ sum' = [sum EXCEPT ![message.to] = @ + message.amount]
    /\ network' = network \ {message}
    /\ UNCHANGED sent
    /\ metEvent' = MetDeliver([cause |-> message.cause, to |-> message.to])

Next == \/ \E node \in 1..Replicas, amount \in {1, 2} : Add(node, amount)
        \/ \E message \in network : Receive(message)

Convergence == network = {} => \A node \in 1..Replicas : sum[node] = sum[1]

MetNodes == Replicas
MetState(node) == [total |-> sum[node]]
MetDefaults == [Replicas |-> 2, Requests |-> 2]
MetInvariants == <<Convergence>>
====
