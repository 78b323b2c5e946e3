package main

import (
	"encoding/json"
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/hashicorp/raft"
)

// An entry of the log. With Old, it applies only if the key has that value.
type command struct {
	Key, Value string
	Old        *string
}

// The replicated state machine.
type store struct {
	mutex  sync.Mutex
	values map[string]string
	bug    string
}

func (s *store) get(key string) string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.values[key]
}

func (s *store) copy() map[string]string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return maps.Clone(s.values)
}

// Apply returns whether the command changed the key.
func (s *store) Apply(entry *raft.Log) any {
	var change command
	if err := json.Unmarshal(entry.Data, &change); err != nil {
		panic(err)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if change.Old != nil && s.values[change.Key] != *change.Old {
		return false
	}
	s.values[change.Key] = change.Value
	return true
}

func (s *store) Snapshot() (raft.FSMSnapshot, error) {
	values := s.copy()
	if s.bug == snapshotKey && len(values) > 1 {
		delete(values, slices.Max(slices.Collect(maps.Keys(values))))
	}
	return snapshot(values), nil
}

func (s *store) Restore(source io.ReadCloser) error {
	values := map[string]string{}
	if err := json.NewDecoder(source).Decode(&values); err != nil {
		return err
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.values = values
	return nil
}

type snapshot map[string]string

func (s snapshot) Persist(sink raft.SnapshotSink) error {
	if err := json.NewEncoder(sink).Encode(s); err != nil {
		return err
	}
	return sink.Close()
}

func (snapshot) Release() {}
