package dso

import (
	"testing"
	"time"

	"github.com/tdbench/tdbench/internal/model"
)

func TestAQueryTakesAsLongAsItsSlowestDSO(t *testing.T) {
	twoByTwo := []model.Block{{DSO: 0, Steps: []int{0}}, {DSO: 0, Steps: []int{1}}, {DSO: 1, Steps: []int{0}}, {DSO: 1, Steps: []int{1}}}
	for _, tc := range []struct {
		name         string
		wall, spared time.Duration
		blocks       []time.Duration
	}{
		{"one thread", 12, 5, []time.Duration{3, 4, 5, 0}},
		{"two threads", 8, 1, []time.Duration{3, 4, 5, 0}},
		{"threads that share one DSO", 4, 0, []time.Duration{3, 4, 0, 0}},
	} {
		d := &Operators{sys: &model.System{Blocks: twoByTwo}}
		d.spare(tc.wall, tc.blocks)
		if d.Spared() != tc.spared {
			t.Errorf("%s: spared %d, want %d", tc.name, d.Spared(), tc.spared)
		}
	}
}
