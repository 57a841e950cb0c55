// Command library keeps the folder library up to date. Run it in the repository's root.
//
//	go run ./scripts/library best NAME...       solve instances by their recipes, and keep what is better
//	go run ./scripts/library prices NAME...     likewise search for their best prices, and prove a ceiling
//	go run ./scripts/library flat NAME...       prove how far any flat price is from certifying them
//	go run ./scripts/library blind NAME...      measure the errors of methods that never ask a DSO
//	go run ./scripts/library attack NAME:N...   print those errors on sibling N
//	go run ./scripts/library adopt FILE...      make a plan or prices the best, if they are better
//	go run ./scripts/library store DIR...       store the runs in a leaderboard's result folder
//	go run ./scripts/library submit DIR...      store them as those of an outside method, if it does as well in DIR-draw
//	go run ./scripts/library tuned DIR...       store the best setting in a tuning's result folder
//
// A name may be a tier. A new instance is frozen the first time that it is solved.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/library"
)

const folder = "library"

func main() {
	if err := run(context.Background(), os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "library:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string) (err error) {
	if len(args) < 2 {
		return errors.New("usage: library best|prices|flat|blind NAME..., library attack NAME:N..., library adopt FILE..., or library store|submit|tuned DIR")
	}
	if do, ok := map[string]func(context.Context, string) error{"adopt": adopt, "attack": blindOnDraw, "store": storeRuns, "submit": submit, "tuned": storeTuned}[args[0]]; ok {
		for _, path := range args[1:] {
			err = errors.Join(err, do(ctx, path))
		}
		return err
	}
	do, ok := map[string]func(context.Context, *library.Instance) error{"best": best, "prices": prices, "flat": flat, "blind": blind}[args[0]]
	if !ok {
		return fmt.Errorf("unknown command %q", args[0])
	}
	instances, err := library.Select(args[1:]...)
	for _, in := range instances {
		if failure := do(ctx, in); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", in.Name, failure))
		}
	}
	return err
}

// update changes an instance's values as the file has them now, which may be
// newer than this program's. Instances may be solved side by side.
func update(name string, change func(*library.Values) error) error {
	lock := flock.New(filepath.Join(folder, "instances.yaml"), flock.SetFlag(os.O_RDONLY))
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close() //nolint:errcheck // nothing was written to it

	path, all := filepath.Join(folder, "values.json"), map[string]library.Values{}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, &all); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	v := all[name]
	if err := change(&v); err != nil {
		return err
	}
	all[name] = v
	if text, err = json.MarshalIndent(all, "", "  "); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, append(text, '\n'))
}
