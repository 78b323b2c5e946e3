---------------------------- MODULE CrdtNetwork ----------------------------
(***************************************************************************)
(* What the four replicated types share. A replica that accepts a request  *)
(* applies its operation and sends it to all others, in one step. Each     *)
(* message arrives once, in any order.                                     *)
(***************************************************************************)
EXTENDS Integers, Sequences, FiniteSets, TLC, Met

CONSTANTS Replicas,  \* how many there are
          Requests   \* how many a trace has, refused ones included
ASSUME Replicas \in Nat \ {0} /\ Requests \in Nat

VARIABLES state,     \* by replica: its data and metadata
          inbox,     \* by replica: <<request number, operation>> under way to it
          requests   \* how many have been made

Replica == 1..Replicas
Zeros == [r \in Replica |-> 0]
Values == {10, 20}

\* A function with a key for only those elements that have been heard of.
Lookup(function, key, default) == IF key \in DOMAIN function THEN function[key] ELSE default

StartWith(initial) ==
    /\ state = [r \in Replica |-> initial]
    /\ inbox = [r \in Replica |-> {}]
    /\ requests = 0
    /\ metEvent = MetStart

MayRequest == requests < Requests

\* `operation` is evaluated only if the request is accepted, and then only once.
Request(r, action, arguments, accepted, operation, Apply(_, _)) ==
    /\ requests' = requests + 1
    /\ IF accepted
       THEN \E op \in {operation} :
              /\ state' = [state EXCEPT ![r] = Apply(@, op)]
              /\ inbox' = [s \in Replica |->
                              IF s = r THEN inbox[s] ELSE inbox[s] \cup {<<requests', op>>}]
              /\ metEvent' = MetRequest(requests', r, action, arguments, TRUE)
       ELSE /\ UNCHANGED <<state, inbox>>
            /\ metEvent' = MetRequest(requests', r, action, arguments, FALSE)

Deliver(Apply(_, _)) ==
    \E r \in Replica : \E message \in inbox[r] :
        /\ state' = [state EXCEPT ![r] = Apply(@, message[2])]
        /\ inbox' = [inbox EXCEPT ![r] = @ \ {message}]
        /\ UNCHANGED requests
        /\ metEvent' = MetDeliver([cause |-> message[1], to |-> r])

\* Strong eventual consistency. Replicas that await the same operations have
\* received the same ones, so no history is needed to state it.
Convergence == \A r, s \in Replica : (r < s /\ inbox[r] = inbox[s]) => state[r] = state[s]

MetNodes == Replicas
=============================================================================
