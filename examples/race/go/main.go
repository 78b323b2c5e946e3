// A counter that is served by one goroutine for each client. With "racy", an addition lets go of
// the lock while it writes to its log.
//
// Usage: race-go PORT racy|correct
package main

import (
	"bufio"
	"fmt"
	"log"
	"net"
	"os"
	"sync"
)

type counter struct {
	mutex  sync.Mutex
	value  int
	isRacy bool
}

func (c *counter) get() int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.value
}

func (c *counter) add(amount int) {
	old := c.get()
	log.Printf("adding %d to %d", amount, old)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if !c.isRacy {
		old = c.value
	}
	c.value = old + amount
}

func (c *counter) serve(client net.Conn) {
	defer client.Close()
	for lines := bufio.NewScanner(client); lines.Scan(); {
		var amount int
		if _, err := fmt.Sscanf(lines.Text(), "add %d", &amount); err == nil {
			c.add(amount)
			fmt.Fprintln(client, "ok")
		} else {
			fmt.Fprintln(client, c.get())
		}
	}
}

func main() {
	if len(os.Args) != 3 || (os.Args[2] != "racy" && os.Args[2] != "correct") {
		log.Fatal("Usage: race-go PORT racy|correct")
	}
	listener, err := net.Listen("tcp", "127.0.0.1:"+os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	shared := &counter{isRacy: os.Args[2] == "racy"}
	for {
		client, err := listener.Accept()
		if err != nil {
			log.Fatal(err)
		}
		go shared.serve(client)
	}
}
