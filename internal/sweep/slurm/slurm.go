// Package slurm submits and watches job arrays through Slurm's own commands:
// sbatch, squeue and scontrol.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Options are the resources of each task. Zero values leave the choice to the
// cluster.
type Options struct {
	Partition string
	Time      string // in Slurm's notation
	CPUs      int
	Memory    string
	Throttle  int      // most tasks running at once
	Extra     []string // further arguments of sbatch
}

// SharesNodes reports whether two tasks may run on one node at once.
func (o Options) SharesNodes() bool {
	return o.Throttle != 1 && !slices.Contains(o.Extra, "--exclusive")
}

// Check refuses further arguments that would keep the tasks from running.
func (o Options) Check() error {
	for _, arg := range o.Extra {
		switch {
		case isOption(arg, "--chdir", 5), isOption(arg, "--workdir", 4), strings.HasPrefix(arg, "-D"), isOption(arg, "--wrap", 4):
			return fmt.Errorf("%s cannot be used: the tasks run tdbench's own script, in their own folder", arg)
		case isOption(arg, "--test-only", 4):
			return fmt.Errorf("%s cannot be used: it submits nothing", arg)
		}
	}
	return nil
}

// isOption reports whether arg gives a long option, which sbatch takes with as
// few as least characters of its name.
func isOption(arg, option string, least int) bool {
	name, _, _ := strings.Cut(arg, "=")
	return len(name) >= least && strings.HasPrefix(option, name)
}

// Clusters returns the clusters that sbatch is to choose from, or "" for the
// local one. The other commands must be told too.
func (o Options) Clusters() string {
	clusters := cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS"))
	for i, arg := range o.Extra {
		value, short := strings.CutPrefix(arg, "-M")
		if !short {
			if !isOption(arg, "--clusters", len("--cluster")) {
				continue
			}
			_, value, _ = strings.Cut(arg, "=")
		}
		clusters = value
		if value == "" && i+1 < len(o.Extra) {
			clusters = o.Extra[i+1]
		}
	}
	return clusters
}

func on(clusters string) []string {
	if clusters == "" {
		return nil
	}
	return []string{"--clusters=" + clusters}
}

var slurmTime = regexp.MustCompile(`^((\d+-)?\d+(:\d+){0,2}|(?i:unlimited|infinite))?$`)

// TimeLimit returns a time limit in Slurm's notation. It also takes a duration
// such as 1h30m, which it rounds up to minutes.
func TimeLimit(text string) (string, error) {
	if slurmTime.MatchString(text) {
		return text, nil
	}
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return "", fmt.Errorf("%q is not a time limit such as 30 (minutes), 2:00:00 or 1h30m", text)
	}
	return fmt.Sprintf("%.0f", math.Ceil(d.Minutes())), nil
}

// Available returns an error if Slurm's commands are not on the path.
func Available() error {
	for _, name := range []string{"sbatch", "squeue"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("--slurm needs Slurm's %s on the PATH; for another scheduler use --shard", name)
		}
	}
	return nil
}

var arrayLimits = regexp.MustCompile(`(?m)(?:^MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// MaxArraySize returns the most tasks that one array may have. If the cluster
// does not say, that is Slurm's default.
func MaxArraySize(ctx context.Context, clusters string) (int, error) {
	config, _ := command(ctx, "", "scontrol", append(on(clusters), "show", "config")...) // some sites hide it
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(match[1]); err == nil {
			limits = append(limits, n)
		}
	}
	if len(limits) == 0 {
		return 1001, nil
	}
	if slices.Min(limits) == 0 {
		return 0, errors.New("this cluster has job arrays turned off (MaxArraySize is 0); submit jobs with --shard")
	}
	return slices.Min(limits), nil
}

// Array is a job array with the indices 0 to Size-1.
type Array struct {
	Name    string
	Size    int
	Dir     string   // where it runs; it holds the script, and gets the logs
	Command []string // the script and its arguments
	After   string   // ID of a job that must end first, or ""
}

// Log returns the file, in the array's folder, that a task writes to.
func Log(name string, index int) string { return fmt.Sprintf("%s_%d.log", name, index) }

// ErrUncertain is in the error of a submission that may have gone in after all.
var ErrUncertain = errors.New("the array may be in the queue all the same")

// Submit submits an array and returns its job ID.
func Submit(ctx context.Context, a Array, o Options) (id string, err error) {
	// Slurm expands patterns all along a log's path, the working folder included.
	dir, err := filepath.Abs(a.Dir)
	if err != nil {
		return "", err
	}
	if strings.Contains(dir, `\`) {
		return "", fmt.Errorf("%s holds a backslash, which Slurm drops from the path of a log; choose another folder", dir)
	}
	log := filepath.Join(strings.ReplaceAll(dir, "%", "%%"), a.Name+"_%a.log")
	indices := fmt.Sprintf("0-%d", a.Size-1)
	if o.Throttle > 0 {
		indices += fmt.Sprintf("%%%d", o.Throttle)
	}
	// The user's arguments go first, since the last of two equal ones counts.
	// These would hide the job ID, or hold it back until the job is over.
	args := slices.DeleteFunc(slices.Clone(o.Extra), func(arg string) bool {
		return arg == "-Q" || isOption(arg, "--quiet", 4) || arg == "-W" || arg == "--wait"
	})
	add := func(flag, value string) {
		if value != "" {
			args = append(args, flag+"="+value)
		}
	}
	add("--partition", o.Partition)
	add("--time", o.Time)
	add("--mem", o.Memory)
	if o.CPUs > 0 {
		add("--cpus-per-task", strconv.Itoa(o.CPUs))
	}
	if a.After != "" {
		add("--dependency", "afterany:"+a.After)
	}
	add("--array", indices)
	add("--job-name", a.Name)
	add("--output", log)
	out, err := command(ctx, a.Dir, "sbatch", slices.Concat(args, []string{"--parsable"}, a.Command)...)
	// A site's wrapper may print a notice first, and a cluster's name may follow.
	if match := jobID.FindStringSubmatch(out); err == nil && match != nil {
		return match[1], nil
	}
	// A wrapper may also swallow the ID, and a busy controller may take a job
	// after sbatch has given up on it. So the queue has the last word.
	tasks, queueErr := Tasks(ctx, []string{a.Name}, o.Clusters())
	switch {
	case len(tasks) > 0:
		return tasks[0].JobID, nil
	case err == nil:
		return "", fmt.Errorf("sbatch printed no job ID (%q); %w", out, ErrUncertain)
	case queueErr != nil || noAnswer.MatchString(err.Error()):
		return "", fmt.Errorf("%w; %w", err, ErrUncertain)
	}
	return "", err
}

var noAnswer = regexp.MustCompile(`(?i)timed out|zero bytes|connection reset|\(signal: `)

var jobID = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(;\S+| on cluster \S+)?\s*$`)

// Task is one task of an array, as the queue shows it.
type Task struct {
	Name   string // of its array
	JobID  string // of its array
	Index  int
	State  string // such as PENDING, RUNNING or TIMEOUT
	Reason string
}

// ID returns the task's name for scancel and sacct.
func (t Task) ID() string { return fmt.Sprintf("%s_%d", t.JobID, t.Index) }

// Ended reports whether the task will do no more. An unknown state counts as
// alive, since a task that has ended soon leaves the queue anyway.
func (t Task) Ended() bool {
	return slices.Contains([]string{
		"COMPLETED", "CANCELLED", "FAILED", "TIMEOUT", "OUT_OF_MEMORY",
		"NODE_FAIL", "BOOT_FAIL", "DEADLINE", "PREEMPTED",
	}, t.State)
}

// Failed reports whether the task has ended, and not of its own accord.
func (t Task) Failed() bool { return t.Ended() && t.State != "COMPLETED" }

// Slurm notes in a task's log why it ends the task. The line starts with
// "slurmstepd: error:", and from 25.05 with a time and "error:".
var killNotice = regexp.MustCompile(`(?m)^.*(error: +\*\*\* (JOB|STEP) .*\*\*\*|error: .*(oom[-_]kill|(?i:exceeded .*memory limit))).*$`)

// Cause returns the line of a task's log that best says how it ended, and
// whether that is Slurm's notice of killing it. Otherwise it is the last line.
func Cause(log string) (line string, killed bool) {
	if line := killNotice.FindString(log); line != "" {
		return strings.TrimSpace(line), true
	}
	log = strings.TrimSpace(log)
	return strings.TrimSpace(log[strings.LastIndexByte(log, '\n')+1:]), false
}

// Tasks returns the tasks of the named arrays that Slurm still knows of, which
// it does for a few minutes after they end.
func Tasks(ctx context.Context, names []string, clusters string) ([]Task, error) {
	if len(names) == 0 {
		return nil, nil
	}
	out, err := command(ctx, "", "squeue", append(on(clusters), "--noheader", "--all", "--array", "--states=all",
		"--name="+strings.Join(names, ","), "--format=%j|%F|%K|%T|%r")...)
	if err != nil {
		return nil, err
	}
	var tasks []Task
	for line := range strings.Lines(out) {
		f := strings.SplitN(strings.TrimSpace(line), "|", 5)
		if len(f) < 5 || !slices.Contains(names, f[0]) {
			continue
		}
		if index, err := strconv.Atoi(f[2]); err == nil {
			tasks = append(tasks, Task{Name: f[0], JobID: f[1], Index: index, State: f[3], Reason: f[4]})
		}
	}
	return tasks, nil
}

func command(ctx context.Context, dir, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir = dir
	// The user's defaults for squeue would filter or reshape its answer. Those for
	// sbatch are wanted, except the one that makes it wait.
	cmd.Env = slices.DeleteFunc(cmd.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "SBATCH_WAIT=") || name == "squeue" && strings.HasPrefix(entry, "SQUEUE_") ||
			name != "sbatch" && strings.HasPrefix(entry, "SLURM_CLUSTERS=")
	})
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", name, err, strings.TrimSpace(stderr.String()))
	}
	return string(out), nil
}
