package main

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/hashicorp/raft"
)

// The HTTP interface. Statuses 412 and 421 promise that the request had no effect, and 503 leaves
// that open.
type server struct {
	raft *raft.Raft
	data *store
	bug  string
}

func (s *server) routes() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /kv/{key}", s.read)
	routes.HandleFunc("PUT /kv/{key}", s.write)
	routes.HandleFunc("GET /state", s.state)
	routes.HandleFunc("POST /transfer", func(out http.ResponseWriter, _ *http.Request) {
		out.WriteHeader(s.status(s.raft.LeadershipTransfer().Error()))
	})
	routes.HandleFunc("PUT /voters/{host}", func(out http.ResponseWriter, in *http.Request) {
		host := in.PathValue("host")
		change := s.raft.AddVoter(raft.ServerID(host), raft.ServerAddress(host+raftPort), 0, 0)
		out.WriteHeader(s.status(change.Error()))
	})
	routes.HandleFunc("DELETE /voters/{host}", func(out http.ResponseWriter, in *http.Request) {
		out.WriteHeader(s.status(s.raft.DemoteVoter(raft.ServerID(in.PathValue("host")), 0, 0).Error()))
	})
	return routes
}

func (s *server) status(err error) int {
	switch {
	case err == nil:
		return http.StatusOK
	case errors.Is(err, raft.ErrNotLeader):
		return http.StatusMisdirectedRequest
	case errors.Is(err, raft.ErrLeadershipLost) && s.bug == falseRefusal:
		return http.StatusMisdirectedRequest
	default:
		return http.StatusServiceUnavailable
	}
}

// Returns once the store holds every write that was acknowledged before the call.
func (s *server) catchUp() error {
	switch {
	case s.raft.State() != raft.Leader:
		return raft.ErrNotLeader
	case s.bug == localRead:
		return nil
	case s.bug == noBarrier:
		return s.raft.VerifyLeader().Error()
	default:
		return s.raft.Barrier(0).Error()
	}
}

func (s *server) read(out http.ResponseWriter, in *http.Request) {
	if err := s.catchUp(); err != nil {
		out.WriteHeader(s.status(err))
		return
	}
	io.WriteString(out, s.data.get(in.PathValue("key")))
}

func (s *server) write(out http.ResponseWriter, in *http.Request) {
	body, err := io.ReadAll(in.Body)
	if err != nil {
		out.WriteHeader(http.StatusBadRequest)
		return
	}
	change := command{Key: in.PathValue("key"), Value: string(body)}
	if old := in.URL.Query()["old"]; old != nil {
		change.Old = &old[0]
	}
	future := s.raft.Apply(must(json.Marshal(change)), 0)
	if s.bug == earlyAck && change.Old == nil && s.raft.State() == raft.Leader {
		return
	}
	err = future.Error()
	switch {
	case errors.Is(err, raft.ErrLeadershipLost) && s.bug == blindRetry:
		out.WriteHeader(s.retryAtLeader(in.URL.RequestURI(), change.Value))
	case err == nil && future.Response() == false:
		out.WriteHeader(http.StatusPreconditionFailed)
	default:
		out.WriteHeader(s.status(err))
	}
}

// Sends a write again, though the first try may yet commit.
func (s *server) retryAtLeader(target, value string) int {
	for range 100 {
		time.Sleep(100 * time.Millisecond)
		_, leader := s.raft.LeaderWithID()
		if leader == "" {
			continue
		}
		url := "http://" + string(leader) + clientPort + target
		reply, err := http.DefaultClient.Do(must(http.NewRequest("PUT", url, strings.NewReader(value))))
		if err != nil {
			continue
		}
		reply.Body.Close()
		if reply.StatusCode == http.StatusOK {
			return http.StatusOK
		}
	}
	return http.StatusServiceUnavailable
}

func (s *server) state(out http.ResponseWriter, _ *http.Request) {
	json.NewEncoder(out).Encode(map[string]any{
		"role":   s.raft.State().String(),
		"term":   s.raft.CurrentTerm(),
		"commit": s.raft.CommitIndex(),
		"values": s.data.copy(),
	})
}
