// Tally.tla in Quint.
module tally {
  type Message = { cause: int, receiver: str, amount: int }
  pure val NODES = Set("a", "b")

  var count: str -> int
  var network: Set[Message]
  var sent: int

  action init = all { count' = NODES.mapBy(_ => 0), network' = Set(), sent' = 0 }

  action add = {
    nondet node = NODES.oneOf()
    nondet amount = Set(1, 2).oneOf()
    all {
      sent < 3,
      sent' = sent + 1,
      count' = count.setBy(node, value => value + amount),
      network' = network.union(
        NODES.exclude(Set(node)).map(other => { cause: sent + 1, receiver: other, amount: amount })
      ),
    }
  }

  action receive = all {
    network != Set(),
    nondet message = network.oneOf()
    all {
      count' = count.setBy(message.receiver, value => value + message.amount),
      network' = network.exclude(Set(message)),
      sent' = sent,
    },
  }

  action step = any { add, receive }
}
