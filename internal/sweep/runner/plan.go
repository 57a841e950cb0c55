package runner

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/data/provenance"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver/ipopt"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// run identifies one run of an experiment, also to another process.
type run struct {
	Index int    `json:"index"` // by case, then method, then repeat
	Key   string `json:"key"`
}

// parts returns what the run with an index consists of.
func parts(e *spec.Experiment, index int) (c spec.Case, m spec.Method, repeat int) {
	point := index / e.Repeats
	c = e.Cases[point/len(e.Methods)]
	return c, e.On(c, e.Methods[point%len(e.Methods)]), index % e.Repeats
}

func runName(e *spec.Experiment, index int) string {
	c, m, repeat := parts(e, index)
	name := m.Label
	if c.String() != "" {
		name += ", " + c.String()
	}
	if e.Repeats > 1 {
		name += fmt.Sprintf(", repeat %d", repeat+1)
	}
	return name
}

// identity is all that determines a run's numbers. Names, paths and the number
// of threads do not.
type identity struct {
	Program string // digest of the executable
	Solver  engine.Engine
	Case    caseIdentity
	Method  string
	Params  map[string]any
	Code    string // digest of an external method
	Timeout time.Duration
	Stop    harness.Limits
	Repeat  int
	Detail  bool

	Start     string `json:",omitempty"`
	Unsettled bool   `json:",omitempty"`
}

const keyLength = 32

// caseIdentity is what a case adds to the identity of its runs.
type caseIdentity struct {
	Digest string // of the settings and input files
	Ipopt  string `json:",omitempty"`
}

func identify(settings cases.Settings) (caseIdentity, error) {
	digest, err := settings.Digest()
	return caseIdentity{digest, ipoptVersion(settings)}, err
}

// ipoptVersion is empty if the case has no need of Ipopt, so that installing it
// leaves the other records valid.
func ipoptVersion(settings cases.Settings) string {
	if settings.Map()["network"] != "ac" {
		return ""
	}
	return ipopt.Version()
}

// key returns the run's key, given the digest of its method's code.
func key(solver engine.Engine, c caseIdentity, m spec.Method, code string, repeat int) (string, error) {
	program, err := provenance.Digest()
	if err != nil {
		return "", err
	}
	start, err := m.StartDigest()
	if err != nil {
		return "", err
	}
	text, err := json.Marshal(identity{program, solver, c, m.Name, m.Params, code, m.Timeout, m.Stop, repeat, m.Detail, start, m.Unsettled})
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:keyLength/2]), err
}

// plan returns all the runs of e in order.
func plan(e *spec.Experiment, solver engine.Engine) ([]run, error) {
	codes := make([]string, len(e.Methods))
	for i, m := range e.Methods {
		var err error
		codes[i], err = m.Code()
		if err != nil {
			return nil, fmt.Errorf("method %s: %w", m.Label, err)
		}
	}
	var runs []run
	for _, c := range e.Cases {
		id, err := identify(c.Settings)
		if err != nil {
			return nil, err
		}
		for i, m := range e.Methods {
			for repeat := range e.Repeats {
				k, err := key(solver, id, e.On(c, m), codes[i], repeat)
				if err != nil {
					return nil, err
				}
				runs = append(runs, run{len(runs), k})
			}
		}
	}
	return runs, nil
}

// distinct drops the runs that repeat an earlier one under another name.
func distinct(runs []run) []run {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(runs), func(r run) bool {
		repeated := seen[r.Key]
		seen[r.Key] = true
		return repeated
	})
}

// Shard is one of Count parts of an experiment, counted from 1. The zero Shard
// is the whole.
type Shard struct{ Index, Count int }

// ParseShard reads "i/n".
func ParseShard(text string) (Shard, error) {
	before, after, _ := strings.Cut(text, "/")
	i, errI := strconv.Atoi(before)
	n, errN := strconv.Atoi(after)
	if errI != nil || errN != nil || i < 1 || i > n {
		return Shard{}, fmt.Errorf("%q is not a shard: write i/n with i from 1 to n, as in 2/8", text)
	}
	return Shard{i, n}, nil
}

// of deals the runs out in turn, so that each shard gets cases of every size.
func (s Shard) of(runs []run) []run {
	if s.Count == 0 {
		return runs
	}
	var mine []run
	for i, r := range runs {
		if i%s.Count == s.Index-1 {
			mine = append(mine, r)
		}
	}
	return mine
}

func (s *session) manifest(runs []run, reused map[string]bool, figures []string) result.Manifest {
	e := s.experiment
	program, _ := provenance.Digest() // it has just been used in the keys
	m := result.Manifest{
		Format: result.Format, Name: e.Name, Description: e.Description, Created: time.Now().UTC().Truncate(time.Second),
		Version: provenance.Version(), Commit: provenance.Commit(), Executable: program, GoVersion: provenance.GoVersion(),
		Solver: s.Solver, SolverVersion: s.solver.Version, Machine: provenance.Machine(s.Threads),
		Seeds: []int64{}, Spec: e.Resolved, SweptKeys: append([]string{}, e.SweptKeys...),
		Reports: e.Reports, Figures: figures, Planned: len(runs), Library: e.Library, Show: e.Show,
	}
	for _, c := range e.Cases {
		m.IpoptVersion = cmp.Or(m.IpoptVersion, ipoptVersion(c.Settings))
		if seed, err := strconv.ParseInt(fmt.Sprint(c.Settings.Map()["seed"]), 10, 64); err == nil {
			m.Seeds = append(m.Seeds, seed)
		}
	}
	slices.Sort(m.Seeds)
	m.Seeds = slices.Compact(m.Seeds)
	for _, r := range runs {
		c, method, _ := parts(e, r.Index)
		m.Runs = append(m.Runs, result.Entry{Key: r.Key, Label: method.Label, Swept: c.Swept, Reused: reused[r.Key]})
	}
	return m
}
