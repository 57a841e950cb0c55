package spec

import (
	"errors"
	"regexp"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/yamltree"
)

// ShowKey chooses the methods of the figures, with their names and colours.
const ShowKey = "show"

var (
	showKeys = []string{"label", "color"}
	hexColor = regexp.MustCompile(`^#[0-9a-fA-F]{6}$`)
)

// show reads a list of the labels of an experiment's own runs, or of its stored ones.
func (d *decoder) show(n *yamltree.Node, labels []string, board *result.Leaderboard) (all []result.Shown) {
	if n.IsNull() {
		return nil
	}
	if board != nil {
		own := slices.Clone(labels)
		for _, r := range board.Runs {
			labels = append(labels, r.Label)
			if slices.Contains(own, r.Label) {
				labels = append(labels, r.Label+result.StoredSuffix)
			}
		}
	}
	labels = slices.Compact(slices.Sorted(slices.Values(labels)))
	for _, item := range items(n) {
		fields := item.Fields
		if item.Kind != yamltree.Map {
			fields = []yamltree.Field{{Key: d.text(item, "method to show"), Pos: item.Pos}}
		}
		for _, f := range fields {
			if !slices.Contains(labels, f.Key) {
				d.errorf(f.Pos, "%s: %w", ShowKey, suggest.Unknown("method", f.Key, labels))
			} else if slices.ContainsFunc(all, func(s result.Shown) bool { return s.Label == f.Key }) {
				d.errorf(f.Pos, "%s lists %s twice", ShowKey, f.Key)
			}
			all = append(all, d.shown(f))
		}
	}
	return all
}

func (d *decoder) shown(method yamltree.Field) result.Shown {
	s := result.Shown{Label: method.Key}
	for _, f := range d.fields(method.Value, "how to show "+method.Key) {
		switch f.Key {
		case "label":
			s.Name = d.name(f.Value, "label")
		case "color":
			s.Color = d.text(f.Value, "color")
			if !hexColor.MatchString(s.Color) {
				d.errorf(f.Pos, `a color is six hexadecimal digits in quotes, such as "#cc3311", not %s`, brief(f.Value))
			}
		default:
			d.unknown(f, "key", showKeys)
		}
	}
	return s
}

func showNode(all []result.Shown) *yamltree.Node {
	n := newMap()
	for _, s := range all {
		keys := newMap()
		for i, text := range []string{s.Name, s.Color} {
			if text != "" {
				keys.Put(showKeys[i], yamltree.From(text))
			}
		}
		n.Put(s.Label, keys)
	}
	return n
}

// ParseShow reads the flag --show, which is a list in YAML or words with commas.
func ParseShow(text string) (Override, error) {
	o, err := ParseOverride("--"+ShowKey, ShowKey+"="+text)
	if err == nil && o.Value.Kind == yamltree.Scalar {
		o.Value = Words("--"+ShowKey, o.Value.Text)
	}
	return o, err
}

// Show checks the flag --show against a result folder.
func Show(text string, m result.Manifest) ([]result.Shown, error) {
	o, err := ParseShow(text)
	if err != nil {
		return nil, err
	}
	d, err := newDecoder("", ".")
	if err != nil {
		return nil, err
	}
	var labels []string
	for _, e := range m.Runs {
		labels = append(labels, e.Label)
	}
	all := d.show(o.Value, labels, (&Experiment{Library: m.Library}).leaderboard())
	return all, errors.Join(d.errs...)
}
