// Command conicbench times the embedded solver on the program that `tdbench export` writes for
// a network under AC, with all units on and no DSOs. It prints the seconds of each of five
// solves, with their set-up.
//
//	go run ./scripts/conicbench NETWORK
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"runtime"
	"time"

	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

func main() {
	runtime.GOMAXPROCS(1)
	if err := run(context.Background(), os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, args []string) error {
	if len(args) != 1 {
		return errors.New("usage: conicbench NETWORK")
	}
	settings, err := spec.Settings(map[string]any{"transmission": args[0], "network": "ac", "commitment": "on", "dsos": 0}, "")
	if err != nil {
		return err
	}
	c, err := settings.Build()
	if err != nil {
		return err
	}
	p, _, err := harness.Joint(ctx, c)
	if err != nil {
		return err
	}
	for range 5 {
		begun := time.Now()
		sol, err := conic.New(p).Solve(ctx, solver.Options{})
		if err := solver.Check("the relaxation", sol, err); err != nil {
			return err
		}
		fmt.Println(time.Since(begun).Seconds())
	}
	return nil
}
