// Checks histories of a register with the module Porcupine, for bench/histories.
// It prints one line for each file: whether the history is linearizable.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/anishathalye/porcupine"
)

const unset = -1

type entry struct {
	Process int
	Type    string
	F       string
	Value   json.RawMessage
}

// A read only needs a value, a write only leaves one, and a cas does both.
type access struct {
	needs, leaves      int
	hasNeed, isUnknown bool
}

func step(state, input, _ any) (bool, any) {
	next := input.(access)
	if next.hasNeed && next.needs != state.(int) {
		return next.isUnknown, state
	}
	return true, next.leaves
}

func accessOf(line entry) (access, error) {
	if line.F == "cas" {
		pair := [2]int{unset, unset}
		err := json.Unmarshal(line.Value, &pair)
		return access{needs: pair[0], leaves: pair[1], hasNeed: true}, err
	}
	value := unset
	err := json.Unmarshal(line.Value, &value)
	return access{needs: value, leaves: value, hasNeed: line.F == "read"}, err
}

func read(path string) ([]porcupine.Operation, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var history []porcupine.Operation
	starts := map[int]int64{}
	lines := bufio.NewScanner(file)
	for now := int64(0); lines.Scan(); now++ {
		var line entry
		if err := json.Unmarshal(lines.Bytes(), &line); err != nil {
			return nil, err
		}
		if line.Type == "invoke" {
			starts[line.Process] = now
			continue
		}
		if line.Type == "fail" || (line.Type == "info" && line.F == "read") {
			continue
		}
		input, err := accessOf(line)
		if err != nil {
			return nil, err
		}
		end := now
		if input.isUnknown = line.Type == "info"; input.isUnknown {
			end = math.MaxInt64
		}
		history = append(history,
			porcupine.Operation{Input: input, Call: starts[line.Process], Return: end})
	}
	return history, lines.Err()
}

func main() {
	model := porcupine.Model{Init: func() any { return unset }, Step: step}
	for _, path := range os.Args[1:] {
		history, err := read(path)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(porcupine.CheckOperations(model, history))
	}
}
