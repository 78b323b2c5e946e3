------------------------------ MODULE TwoPhase ------------------------------
(***************************************************************************)
(* Two-phase commit of one transaction. Node 1 coordinates. The others     *)
(* vote yes, unless a client has cancelled their part. A client may also   *)
(* tell the coordinator to give up while it waits for the votes.           *)
(***************************************************************************)
EXTENDS Integers, Sequences, Met

CONSTANT Participants  \* how many there are

Coordinator == 1
Participant == 2..(Participants + 1)
Node == {Coordinator} \cup Participant

VARIABLES phase,     \* by node
          votes,     \* who has voted yes, as far as the coordinator knows
          orders,    \* by participant: the messages under way to it, oldest first
          replies,   \* by participant: the messages under way from it
          asked      \* the participants that a client has asked to cancel

Init == /\ phase = [node \in Node |-> "working"]
        /\ votes = {}
        /\ orders = [p \in Participant |-> <<>>]
        /\ replies = [p \in Participant |-> <<>>]
        /\ asked = {}
        /\ metEvent = MetStart

Enter(node, new) == phase' = [phase EXCEPT ![node] = new]
Broadcast(order) == orders' = [p \in Participant |-> Append(orders[p], order)]
Decide(outcome) == Enter(Coordinator, outcome) /\ Broadcast(outcome)

Begin ==
    /\ phase[Coordinator] = "working"
    /\ Enter(Coordinator, "waiting")
    /\ Broadcast("prepare")
    /\ UNCHANGED <<votes, replies, asked>>
    /\ metEvent' = MetRequest(0, Coordinator, "Begin", <<>>, TRUE)

\* A participant that has voted yes must refuse.
Cancel(p) ==
    LET accepted == phase[p] = "working" IN
    /\ p \notin asked
    /\ phase[p] \in {"working", "prepared"}
    /\ asked' = asked \cup {p}
    /\ IF accepted THEN Enter(p, "aborted") ELSE UNCHANGED phase
    /\ UNCHANGED <<votes, orders, replies>>
    /\ metEvent' = MetRequest(0, p, "Cancel", <<>>, accepted)

ReceiveOrder(p) ==
    /\ orders[p] # <<>>
    /\ orders' = [orders EXCEPT ![p] = Tail(@)]
    /\ IF Head(orders[p]) = "prepare"
       THEN LET willing == phase[p] = "working" IN
            /\ Enter(p, IF willing THEN "prepared" ELSE "aborted")
            /\ replies' = [replies EXCEPT ![p] = Append(@, IF willing THEN "yes" ELSE "no")]
       ELSE Enter(p, Head(orders[p])) /\ UNCHANGED replies
    /\ UNCHANGED <<votes, asked>>
    /\ metEvent' = MetDeliver([from |-> Coordinator, to |-> p])

ReceiveVote(p) ==
    /\ replies[p] # <<>>
    /\ replies' = [replies EXCEPT ![p] = Tail(@)]
    /\ votes' = IF Head(replies[p]) = "yes" THEN votes \cup {p} ELSE votes
    /\ IF phase[Coordinator] = "waiting" /\ (p \notin votes' \/ votes' = Participant)
       THEN Decide(IF votes' = Participant THEN "committed" ELSE "aborted")
       ELSE UNCHANGED <<phase, orders>>
    /\ UNCHANGED asked
    /\ metEvent' = MetDeliver([from |-> p, to |-> Coordinator])

GiveUp ==
    /\ phase[Coordinator] = "waiting"
    /\ Decide("aborted")
    /\ UNCHANGED <<votes, replies, asked>>
    /\ metEvent' = MetRequest(0, Coordinator, "GiveUp", <<>>, TRUE)

Next == \/ Begin
        \/ GiveUp
        \/ \E p \in Participant : Cancel(p) \/ ReceiveOrder(p) \/ ReceiveVote(p)

Agreement == ~ \E a, b \in Node : phase[a] = "committed" /\ phase[b] = "aborted"
CommitIsUnanimous == phase[Coordinator] = "committed" => votes = Participant

MetNodes == Participants + 1
MetState(node) == IF node = Coordinator THEN [phase |-> phase[node], votes |-> votes]
                                        ELSE [phase |-> phase[node]]
MetQuiet == \A p \in Participant : orders[p] = <<>> /\ replies[p] = <<>>
MetDefaults == [Participants |-> 2]
MetInvariants == <<Agreement, CommitIsUnanimous>>
=============================================================================
