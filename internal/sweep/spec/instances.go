package spec

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// The keys that choose instances of the library, and siblings of them.
const (
	InstancesKey = "instances"
	DrawKey      = result.DrawKey
)

// RandomDraw stands for a draw that is chosen when the experiment is read. The results have its number.
const RandomDraw = "random"

// instanceSettings are the settings that change nothing of a case's data.
var instanceSettings = []string{"channel", "baseline"}

// selection is the instances of an experiment. Draw 0 is an instance itself.
type selection struct {
	instances []*library.Instance
	draws     []int
	pos       yamltree.Pos // of the key; zero if there is none
}

func (s selection) chosen() bool { return s.pos != yamltree.Pos{} }

func (s selection) drawn() bool { return slices.Max(s.draws) > 0 }

func (s selection) size() float64 { return float64(max(1, len(s.instances)) * len(s.draws)) }

func (d *decoder) selection(root *yamltree.Node) selection {
	s := selection{draws: []int{0}}
	names, draws := root.Get(InstancesKey), root.Get(DrawKey)
	if names.IsNull() {
		if !draws.IsNull() {
			d.errorf(draws.Pos, "a draw is a sibling of an instance, so name one; a case of your own has the setting seed")
		}
		return s
	}
	s.pos = names.Pos
	if len(items(names)) == 0 {
		d.errorf(names.Pos, "the list of instances is empty")
	}
	var sound []string
	for _, item := range items(names) {
		for name := range strings.SplitSeq(d.text(item, "name of an instance"), ",") {
			if _, err := library.Select(name); err == nil {
				sound = append(sound, name)
			} else if item.Kind == yamltree.Scalar {
				d.errorf(item.Pos, "%w", err)
			}
		}
	}
	s.instances, _ = library.Select(sound...)
	if !draws.IsNull() {
		for i, v := range d.axis(yamltree.Field{Key: DrawKey, Value: draws}).values {
			s.draws = append(s.draws[:i], d.draw(v))
		}
	}
	return s
}

func (d *decoder) draw(n *yamltree.Node) int {
	if n.Text == RandomDraw {
		return library.RandomDraw()
	}
	if _, ok := number(n); !ok {
		d.errorf(n.Pos, "a draw is a whole number or %s, not %s", RandomDraw, brief(n))
		return 0
	}
	return d.whole(n, DrawKey, 0, library.MaxDraw)
}

// onInstances returns each of the cases on each instance and draw.
func (d *decoder) onInstances(s selection, plain []Case) (all []Case) {
	for _, in := range s.instances {
		for _, draw := range s.draws {
			settings, err := in.Settings(draw)
			if err != nil {
				d.errorf(s.pos, "%w", err)
				continue
			}
			for _, c := range plain {
				swept, name := map[string]string{result.InstanceKey: in.Name}, in.Name
				if s.drawn() {
					swept[DrawKey], name = fmt.Sprint(draw), fmt.Sprintf("%s draw=%d", name, draw)
				}
				maps.Copy(swept, c.Swept)
				c.Settings, c.Instance, c.Draw, c.Swept, c.name = settings, in, draw, swept, strings.TrimSpace(name+" "+c.name)
				for _, f := range c.given {
					if !slices.Contains(instanceSettings, f.Key) {
						d.errorf(f.Value.Pos, "an instance never changes, so it takes no setting but %s; to change %s, copy its case from `tdbench list instances --json`", strings.Join(instanceSettings, " and "), f.Key)
					} else if err := c.Settings.Set(f.Key, f.Value.Value(), ""); err != nil {
						d.errorf(f.Value.Pos, "%w", err)
					}
				}
				all = append(all, c)
			}
		}
	}
	return all
}

// sweptKeys returns the keys that tell the selection's cases apart.
func (s selection) sweptKeys() []string {
	if s.drawn() {
		return []string{result.InstanceKey, DrawKey}
	}
	return []string{result.InstanceKey}
}

// put writes the selection into a resolved experiment. It names each instance,
// since a tier may gain more.
func (s selection) put(root *yamltree.Node) {
	var names []string
	for _, in := range s.instances {
		names = append(names, in.Name)
	}
	root.Put(InstancesKey, yamltree.From(names))
	if s.drawn() {
		root.Put(DrawKey, yamltree.From(s.draws))
	}
}

// library returns what the library knows of the selection, or nil if there is none.
func (d *decoder) library(g design, leaderboard bool) *result.Library {
	s := g.selection
	if !s.chosen() && leaderboard {
		d.errorf(g.pos, "the report leaderboard is for the library; add a line such as instances: core")
	}
	if len(s.instances) == 0 {
		return nil
	}
	lib := &result.Library{BestCosts: map[string]float64{}, References: map[string]result.Reference{}}
	for _, in := range s.instances {
		lib.BestCosts[in.Name], lib.References[in.Name] = in.BestCost, in.Reference()
	}
	if !leaderboard {
		return lib
	}
	if len(g.base)+len(g.sweep) > 0 || g.variants[0].name != "" {
		d.errorf(g.pos, "a leaderboard takes the instances as they are, without case, sweep or variants; the report league ranks methods on any cases")
	}
	var err error
	lib.Leaderboard, err = library.Leaderboard(s.instances)
	if err != nil {
		d.errorf(s.pos, "%w", err)
	} else if s.drawn() {
		lib.Leaderboard.Runs = nil // none are stored for siblings
	}
	return lib
}

// MeasureDraws gives a leaderboard the reference values of its siblings, which its
// runs stop at and are scored against. It calls starting for each that was not kept.
func (e *Experiment) MeasureDraws(ctx context.Context, solver engine.Engine, starting func(Case)) error {
	for _, c := range e.Cases {
		if c.Draw == 0 || e.leaderboard() == nil {
			continue
		}
		r, err := c.Instance.DrawReference(ctx, c.Draw, solver, func() { starting(c) })
		if err != nil {
			return err
		}
		e.Library.References[result.ReferenceKey(c.Instance.Name, c.Draw)] = r
	}
	return nil
}
