package runner

import (
	"errors"
	"fmt"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// order is all that a process needs to do a run and to record it. Workers and
// Slurm tasks get orders and never the experiment, so that what a run costs
// does not depend on how many there are.
type order struct {
	Key      string            `json:"key"`
	Name     string            `json:"name"` // for the progress display
	Settings map[string]any    `json:"settings"`
	Swept    map[string]string `json:"swept"`
	Method   spec.Method       `json:"method"`
	Repeat   int               `json:"repeat"`
}

func (s *session) order(r run) order {
	c, m, repeat := parts(s.experiment, r.Index)
	return order{r.Key, runName(s.experiment, r.Index), c.Settings.Map(), c.Swept, m, repeat}
}

func (o order) settings() (s cases.Settings, err error) {
	for key, value := range o.Settings {
		err = errors.Join(err, s.Set(key, value, "")) // the paths are absolute
	}
	if err != nil {
		err = fmt.Errorf("the planned settings: %w", err)
	}
	return s, err
}
