package runner

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/run/external"
	"github.com/tdbench/tdbench/internal/sweep/progress"
	"github.com/tdbench/tdbench/internal/sweep/store"
)

// TaskCommand is the argument on which the program must call [Task].
const TaskCommand = "internal-task"

// A batch's orders are lines of JSON in ordersFile, after one for the job. A
// task finds its own without reading the others through indexFile, which has an
// indexEntry for each.
type indexEntry struct {
	Offset int64
	Key    [keyLength]byte
}

func (s *session) writeOrders(b *batch) error {
	index := make([]indexEntry, len(b.Runs))
	err := atomicfile.Write(filepath.Join(b.dir, ordersFile), func(w io.Writer) error {
		out := &countingWriter{w: w}
		enc := json.NewEncoder(out)
		if err := enc.Encode(s.job); err != nil {
			return err
		}
		for i, r := range b.Runs {
			index[i] = indexEntry{out.n, [keyLength]byte([]byte(r.Key))}
			if err := enc.Encode(s.order(r)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(b.dir, indexFile), func(w io.Writer) error { return binary.Write(w, binary.LittleEndian, index) })
}

type countingWriter struct {
	w io.Writer
	n int64
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.n += int64(n)
	return n, err
}

// orderBook reads the orders of a batch.
type orderBook struct {
	orders, index *os.File
	size          int
}

var entrySize = int64(binary.Size(indexEntry{}))

func openOrders(dir string) (*orderBook, error) {
	var b orderBook
	var ordersErr, indexErr error
	b.orders, ordersErr = os.Open(filepath.Join(dir, ordersFile))
	b.index, indexErr = os.Open(filepath.Join(dir, indexFile))
	info, err := b.index.Stat()
	if err := errors.Join(ordersErr, indexErr, err); err != nil {
		b.close()
		return nil, err
	}
	b.size = int(info.Size() / entrySize)
	return &b, nil
}

func (b *orderBook) close() { _, _ = b.orders.Close(), b.index.Close() }

func (b *orderBook) entry(i int) (e indexEntry, err error) {
	err = binary.Read(io.NewSectionReader(b.index, int64(i)*entrySize, entrySize), binary.LittleEndian, &e)
	return e, err
}

func (b *orderBook) read(i int) (j job, o order, err error) {
	decode := func(offset int64, v any) error {
		return json.NewDecoder(bufio.NewReader(io.NewSectionReader(b.orders, offset, math.MaxInt64-offset))).Decode(v)
	}
	e, err := b.entry(i)
	if err == nil {
		err = errors.Join(decode(0, &j), decode(e.Offset, &o))
	}
	if err != nil {
		err = fmt.Errorf("%s is damaged: %w", b.orders.Name(), err)
	}
	return j, o, err
}

// finished reports whether every run of the batch has a record. Tasks finish in
// long stretches, so it jumps about, and meets a missing one after a few tries
// until nearly all are there.
func (b *orderBook) finished(f store.Folder, from int) bool {
	stride := b.size * 618 / 1000 // the golden section spreads the tries evenly
	for gcd(stride, b.size) != 1 {
		stride++ // so that each run is met once
	}
	for range b.size {
		from = (from + stride) % b.size
		if e, err := b.entry(from); err != nil || !f.Has(string(e.Key[:])) {
			return false
		}
	}
	return true
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Task does one run of the batch in the working folder. The task that finds
// the experiment complete writes the reports, so they appear even if the
// submitter has left.
func Task(ctx context.Context, arg string, log io.Writer) error {
	book, err := openOrders(".")
	if err != nil {
		return err
	}
	defer book.close()
	i, err := strconv.Atoi(arg)
	if err != nil || i < 0 || i >= book.size {
		return fmt.Errorf("the batch has no task %q", arg)
	}
	j, o, err := book.read(i)
	if err != nil {
		return err
	}
	// A cluster may pass on none of the submitter's environment.
	for name, value := range j.Env {
		if err := os.Setenv(name, value); err != nil {
			return err
		}
	}
	// If Slurm kills the task, its log is all that is left of what a method printed.
	if err := os.Setenv(external.EchoVariable, "1"); err != nil {
		return err
	}
	r := recorder{job: j, folder: store.Folder(filepath.Join("..", ".."))}
	// Slurm may have restarted this task, or a local run may have overtaken it.
	if record, err := r.folder.Get(o.Key); err != nil || record.Outcome.Status == result.Failed {
		display := progress.New(log, "", 1)
		err := r.drain(ctx, slices.Values([]order{o}), display)
		display.Close()
		if err != nil {
			return err
		}
	}
	if !book.finished(r.folder, i) {
		return nil
	}
	m, err := r.folder.Manifest()
	if err != nil || slices.ContainsFunc(m.Runs, func(e result.Entry) bool { return !r.folder.Has(e.Key) }) {
		return err
	}
	if c := r.folder.Load(m); c.Complete() {
		_, err = Publish(ctx, r.folder, m, c.Runs)
	}
	return err
}
