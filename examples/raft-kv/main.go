// A key-value server on hashicorp/raft, in which -bug plants a classic mistake.
package main

import (
	"flag"
	"log"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
)

// The mistakes. README.md says where each has been seen.
const (
	localRead    = "local-read"
	noBarrier    = "no-barrier"
	snapshotKey  = "snapshot-omits-key"
	earlyAck     = "early-ack"
	falseRefusal = "false-refusal"
	blindRetry   = "blind-retry"
	noSync       = "no-sync"
)

var bugs = []string{"none", localRead, noBarrier, snapshotKey, earlyAck, falseRefusal, blindRetry, noSync}

const (
	clientPort = ":8000"
	raftPort   = ":9000"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// A member's id is its host.
func startRaft(host string, hosts []string, machine raft.FSM, syncs bool) *raft.Raft {
	config := raft.DefaultConfig()
	config.LocalID = raft.ServerID(host)
	config.LogLevel = "INFO"
	// A leader that is demoted must stay, or it could not vote once it is promoted again.
	config.ShutdownOnRemove = false
	// The defaults would take minutes, and thousands of writes, to reach a snapshot.
	config.SnapshotInterval = 2 * time.Second
	config.SnapshotThreshold = 4
	config.TrailingLogs = 16

	logs := must(raftboltdb.New(raftboltdb.Options{Path: "raft.db", NoSync: !syncs}))
	snapshots := must(raft.NewFileSnapshotStore(".", 1, os.Stderr))
	transport := must(raft.NewTCPTransport(host+raftPort, nil, 3, 10*time.Second, os.Stderr))
	if !must(raft.HasExistingState(logs, logs, snapshots)) {
		var members raft.Configuration
		for _, each := range hosts {
			members.Servers = append(members.Servers,
				raft.Server{ID: raft.ServerID(each), Address: raft.ServerAddress(each + raftPort)})
		}
		if err := raft.BootstrapCluster(config, logs, logs, snapshots, transport, members); err != nil {
			log.Fatal(err)
		}
	}
	return must(raft.NewRaft(config, machine, logs, logs, snapshots, transport))
}

func main() {
	host := flag.String("host", "", "this member's address")
	members := flag.String("members", "", "the addresses of all members, with commas between")
	bug := flag.String("bug", "none", "the mistake to make: "+strings.Join(bugs, ", "))
	flag.Parse()
	if !slices.Contains(bugs, *bug) {
		log.Fatalf("-bug must be one of: %s", strings.Join(bugs, ", "))
	}
	data := &store{values: map[string]string{}, bug: *bug}
	member := startRaft(*host, strings.Split(*members, ","), data, *bug != noSync)
	api := &server{raft: member, data: data, bug: *bug}
	log.Fatal(http.ListenAndServe(*host+clientPort, api.routes()))
}
