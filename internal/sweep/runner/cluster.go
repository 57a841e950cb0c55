package runner

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/tdbench/tdbench/internal/sweep/progress"
	"github.com/tdbench/tdbench/internal/sweep/slurm"
)

const (
	// Polls of the queue start brisk and slow down, to spare the controller.
	firstPoll, lastPoll = 200 * time.Millisecond, 15 * time.Second

	// The controller may be out of reach this long before the wait is given up.
	outage = 5 * time.Minute
)

// recordDelay is how much later a network file system may show a node's new file.
func recordDelay() time.Duration {
	if d, err := time.ParseDuration(os.Getenv("TDBENCH_RECORD_DELAY")); err == nil {
		return d
	}
	return time.Minute
}

// ticket is a run that Slurm has been given.
type ticket struct {
	run
	batch *batch
	task  slurm.Task // as last seen
	ended time.Time  // when it was first seen to have ended
}

type taskName struct {
	array string
	index int
}

// queue is Slurm's view of some batches.
type queue map[taskName]slurm.Task

func readQueue(ctx context.Context, batches []*batch) (queue, error) {
	names := map[string][]string{}
	for _, b := range batches {
		names[b.Clusters] = append(names[b.Clusters], b.arrays()...)
	}
	q := queue{}
	for clusters, arrays := range names {
		tasks, err := slurm.Tasks(ctx, arrays, clusters)
		if err != nil {
			return nil, err
		}
		for _, t := range tasks {
			q[taskName{t.Name, t.Index}] = t
		}
	}
	return q, nil
}

// ticket returns the state of a batch's i-th run, and whether its task is alive.
func (q queue) ticket(b *batch, i int) (t *ticket, alive bool) {
	array, index := b.place(i)
	t = &ticket{run: b.Runs[i], batch: b, task: slurm.Task{Name: array, Index: index}}
	return t, q.update(t)
}

func (q queue) update(t *ticket) (alive bool) {
	task, known := q[taskName{t.task.Name, t.task.Index}]
	if known {
		t.task = task
	}
	return known && !task.Ended()
}

func (q queue) idle(b *batch) bool {
	for i := range b.Runs {
		if _, alive := q.ticket(b, i); alive {
			return false
		}
	}
	return true
}

func (s *session) windUpIdle(batches []*batch, q queue) {
	for _, b := range batches {
		if q.idle(b) {
			s.windUp(b)
		}
	}
}

// onSlurm has Slurm do the runs. Those that an earlier submission still has in
// the queue are waited for, not submitted again.
func (s *session) onSlurm(ctx context.Context, st stock, o slurm.Options, detach bool) error {
	batches := s.batches()
	q, err := readQueue(ctx, batches)
	if err != nil {
		return err
	}
	tickets, missing, err := s.adopt(ctx, batches, q, st)
	if err != nil {
		return err
	}
	if len(tickets) > 0 {
		s.printf("%d of them are in the queue already", len(tickets))
	}
	s.windUpIdle(batches, q)
	if len(missing) > 0 {
		fresh, err := s.submit(ctx, missing, o)
		if err != nil {
			return err
		}
		tickets = append(tickets, fresh...)
	}
	if detach || len(tickets) == 0 {
		return nil
	}
	return s.await(ctx, tickets)
}

// adopt splits the runs to do into those that are in the queue and the rest, and
// reports the tasks that were killed while nobody watched.
func (s *session) adopt(ctx context.Context, batches []*batch, q queue, st stock) (tickets []*ticket, missing []run, err error) {
	queued, gone := map[string]*ticket{}, map[string]*ticket{}
	for _, b := range batches {
		for i, r := range b.Runs {
			// A run whose record was deleted on purpose has not gone missing.
			if t, alive := q.ticket(b, i); alive {
				queued[r.Key] = t
			} else if st.absent[r.Key] && (gone[r.Key] == nil || gone[r.Key].failed()) {
				gone[r.Key] = t
			}
		}
	}
	var late []string
	for key, t := range gone {
		if queued[key] == nil && !t.failed() {
			late = append(late, key)
		}
	}
	if err := s.awaitRecords(ctx, late); err != nil {
		return nil, nil, err
	}
	for _, r := range st.todo {
		if t := queued[r.Key]; t != nil {
			t.run = r // the plan may have changed its place
			tickets = append(tickets, t)
		} else if !s.readable(r.Key) { // or it has arrived just now
			if t := gone[r.Key]; t != nil {
				s.printf("%s: %s; it is submitted again", runName(s.experiment, r.Index), s.causeOfLoss(t))
			}
			missing = append(missing, r)
		}
	}
	return tickets, missing, nil
}

func (s *session) readable(key string) bool {
	_, err := s.folder.Get(key)
	return err == nil
}

// awaitRecords gives the records of tasks that have left the queue time to arrive.
func (s *session) awaitRecords(ctx context.Context, keys []string) error {
	deadline := time.Now().Add(recordDelay())
	for pause := firstPoll; ; pause = min(pause*5/4, lastPoll) {
		keys = slices.DeleteFunc(keys, s.readable)
		if len(keys) == 0 || time.Now().After(deadline) {
			return nil
		}
		if pause == firstPoll {
			s.printf("%d of them have left the queue; waiting up to %v for their records to reach this machine", len(keys), recordDelay())
		}
		if err := sleep(ctx, min(pause, time.Until(deadline))); err != nil {
			return err
		}
	}
}

func (s *session) submit(ctx context.Context, runs []run, o slurm.Options) ([]*ticket, error) {
	size, err := slurm.MaxArraySize(ctx, o.Clusters())
	if err != nil {
		return nil, err
	}
	b, err := s.newBatch(runs, size, o.Clusters())
	if err != nil {
		return nil, err
	}
	var tickets []*ticket
	var id string
	for part := range slices.Chunk(runs, size) {
		name, _ := b.place(len(tickets))
		a := slurm.Array{Name: name, Size: len(part), Dir: b.dir, Command: []string{scriptFile, strconv.Itoa(len(tickets))}}
		if o.Throttle > 0 {
			a.After = id // Slurm throttles each array by itself
		}
		id, err = slurm.Submit(ctx, a, o)
		if err != nil {
			if ctx.Err() != nil {
				return nil, err // the array may have gone in; the next submitter looks
			}
			if errors.Is(err, slurm.ErrUncertain) {
				b.Runs = b.Runs[:len(tickets)+len(part)]
				return nil, errors.Join(fmt.Errorf("%w\nthe same command looks for it, and submits what is missing", err), b.save())
			}
			return nil, s.cutShort(b, len(tickets), err)
		}
		s.printf("submitted Slurm job %s, tasks 0-%d", id, len(part)-1)
		for i, r := range part {
			tickets = append(tickets, &ticket{run: r, batch: b, task: slurm.Task{Name: name, JobID: id, Index: i}})
		}
	}
	return tickets, nil
}

// cutShort keeps the runs that Slurm refused from passing for lost ones.
func (s *session) cutShort(b *batch, submitted int, refusal error) error {
	planned := len(b.Runs)
	b.Runs = b.Runs[:submitted]
	if submitted == 0 {
		s.windUp(b)
		return refusal
	}
	return errors.Join(refusal, b.save(),
		fmt.Errorf("%d of %d runs were submitted; the same command submits the rest", submitted, planned))
}

// await follows the tickets until each has a record. A task that ends without
// one becomes a failed run.
func (s *session) await(ctx context.Context, tickets []*ticket) error {
	display := progress.New(s.log, s.experiment.Name, len(tickets))
	defer display.Close()
	batches := s.batches()
	answered, status := time.Now(), ""
	for pause := firstPoll; len(tickets) > 0; pause = min(pause*5/4, lastPoll) {
		if err := sleep(ctx, pause); err != nil {
			return err
		}
		q, err := readQueue(ctx, batches)
		if err != nil {
			if ctx.Err() != nil || time.Since(answered) > outage {
				return fmt.Errorf("%w\nthe submitted tasks go on; the same command picks them up", err)
			}
			display.Printf("warning: %v; trying again", err)
			continue
		}
		answered = time.Now()
		var open []*ticket
		for _, t := range tickets {
			over, err := s.conclude(t, q.update(t), display)
			if err != nil {
				return err
			}
			if !over {
				open = append(open, t)
			}
		}
		tickets = open
		if len(tickets) == 0 {
			s.windUpIdle(batches, q)
		} else if now := queueStatus(tickets); now != status {
			status = now
			display.Status(status)
		}
	}
	return nil
}

// conclude reports whether t is over, and then makes sure that it has a record.
func (s *session) conclude(t *ticket, alive bool, display *progress.Display) (bool, error) {
	if alive {
		return false, nil
	}
	if record, err := s.folder.Get(t.Key); err == nil {
		display.Done(describe(runName(s.experiment, t.Index), record.Outcome))
		return true, nil
	}
	if t.ended.IsZero() {
		t.ended = time.Now()
	}
	if time.Since(t.ended) < recordDelay() && !t.failed() {
		return false, nil
	}
	outcome := s.failure("%s", s.causeOfLoss(t))
	display.Done(describe(runName(s.experiment, t.Index), outcome))
	return true, s.record(s.order(t.run), outcome, []byte(t.log()))
}

// failed reports whether Slurm has said that the task failed. The queue forgets
// a task within minutes, but Slurm also writes to the log of one that it kills.
func (t *ticket) failed() bool {
	_, killed := slurm.Cause(t.log())
	return t.task.Failed() || killed && !t.task.Ended()
}

func (t *ticket) logPath() string {
	return filepath.Join(t.batch.dir, slurm.Log(t.task.Name, t.task.Index))
}

func (t *ticket) log() string {
	log, _ := os.ReadFile(t.logPath()) // a task that never started has none
	return string(log)
}

// causeOfLoss says why a task left no record.
func (s *session) causeOfLoss(t *ticket) string {
	cause := "its Slurm task"
	if t.task.JobID != "" {
		cause = "Slurm task " + t.task.ID()
	}
	if t.task.Ended() {
		cause += " ended as " + t.task.State + " without a result"
	} else {
		cause += " left the queue without a result"
	}
	if telling, _ := slurm.Cause(t.log()); telling != "" {
		name, _ := filepath.Rel(string(s.folder), t.logPath())
		cause += fmt.Sprintf(" (%s: %.300s)", name, telling)
	}
	return cause
}

func queueStatus(tickets []*ticket) string {
	pending, reason := 0, ""
	for _, t := range tickets {
		if t.task.State == "PENDING" {
			pending++
			if reason == "" && t.task.Reason != "None" && t.task.Reason != "" {
				reason = " (" + t.task.Reason + ")"
			}
		}
	}
	return fmt.Sprintf("Slurm: %d running, %d pending%s", len(tickets)-pending, pending, reason)
}
