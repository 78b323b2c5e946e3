// A client program: it takes the workload's operations to etcd, through etcd's own gRPC client.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"time"

	etcd "go.etcd.io/etcd/client/v3"
)

var serializable = flag.Bool("serializable", false, "let a member answer reads by itself")

type operation struct {
	F, Key, Address string
	Value           json.RawMessage
	TimeoutMs       time.Duration `json:"timeout_ms"`
}

func perform(client *etcd.Client, op operation) (outcome string, value any, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), op.TimeoutMs*time.Millisecond)
	defer cancel()
	switch op.F {
	case "write":
		_, err = client.Put(ctx, op.Key, string(op.Value))
	case "cas":
		var pair [2]json.Number
		json.Unmarshal(op.Value, &pair)
		var reply *etcd.TxnResponse
		reply, err = client.Txn(ctx).If(etcd.Compare(etcd.Value(op.Key), "=", pair[0].String())).
			Then(etcd.OpPut(op.Key, pair[1].String())).Commit()
		if err == nil && !reply.Succeeded {
			return "fail", nil, nil
		}
	case "read":
		var options []etcd.OpOption
		if *serializable {
			options = append(options, etcd.WithSerializable())
		}
		var reply *etcd.GetResponse
		if reply, err = client.Get(ctx, op.Key, options...); err == nil && len(reply.Kvs) > 0 {
			value = string(reply.Kvs[0].Value)
		}
	}
	return "ok", value, err
}

func main() {
	flag.Parse()
	clients := map[string]*etcd.Client{}
	for in, op := json.NewDecoder(os.Stdin), (operation{}); in.Decode(&op) == nil; {
		if clients[op.Address] == nil {
			clients[op.Address], _ = etcd.NewFromURL(op.Address)
		}
		outcome, value, err := perform(clients[op.Address], op)
		answer := map[string]any{"type": outcome, "value": value}
		if err != nil {
			answer = map[string]any{"type": "info", "error": fmt.Sprint(err)}
		}
		json.NewEncoder(os.Stdout).Encode(answer)
	}
}
