package cases

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var generators = equipmentKind{
	key: "dg", help: "distributed generators: own, none, a list of {bus, p_max_mw, price}, or {share, prices}",
	unit: append([]field{
		required("bus", busName()), required("p_max_mw", size), required("price", signed), optional("id", label()),
		optional("p_min_mw", signed), optional("q_min_mvar", signed), optional("q_max_mvar", signed),
		optional("quadratic_cost", size),
	}, commitmentFields...),
	short: []field{required("share", scale), defaulted("prices", oneOrMore(signed, maxUnits), []any{14.0, 16.0, 18.0, 20.0})},
	expand: func(short fields, i int, mw float64) fields {
		return fields{"p_max_mw": mw, "price": short["prices"].([]any)[i]}
	},

	table: "generators.csv", idPrefix: "DG",
	columns: sheet.Columns{
		Required: []string{"bus", "p_max_mw", "price"},
		Optional: []string{"id", "p_min_mw", "q_min_mvar", "q_max_mvar"},
		Later:    append([]string{"quadratic_cost"}, commitmentColumns...),
	},
	install: installDG, selectHours: moveMinimums, write: dgTable,
	vary: func(f *grid.Feeder, d draws) {
		for i := range f.DG {
			g, size, price := &f.DG[i], d.factor(4+2*i, sizeSpread), d.factor(5+2*i, priceSpread)
			g.PMinMW, g.PMaxMW = g.PMinMW*size, g.PMaxMW*size
			g.Price, g.QuadraticCost = g.Price*price, g.QuadraticCost*price
		}
	},

	flatColumns: "id,bus,p_min_mw,p_max_mw,q_min_mvar,q_max_mvar,price,quadratic_cost,passive_mw,committed," + strings.Join(commitmentColumns, ","),
	flatten: func(f *grid.Feeder, add func(...any)) {
		for _, g := range f.DG {
			rules := cmp.Or(g.Commitment, &grid.Commitment{MinUpH: 1, MinDownH: 1})
			add(g.ID, f.Buses[g.Bus].ID, g.PMinMW, g.PMaxMW, g.QMinMvar, g.QMaxMvar, g.Price, g.QuadraticCost, g.PassiveMW(),
				g.Commitment != nil, rules.MinOutput, rules.NoLoadCost, rules.StartupCost, rules.MinUpH, rules.MinDownH)
		}
	},
}

// The on/off rules, in dg_commitment and for a single unit.
var (
	commitmentColumns = []string{"min_output", "no_load_cost", "startup_cost", "min_up_h", "min_down_h"}
	commitmentFields  = []field{
		optional("min_output", number(0, 1)), optional("no_load_cost", size), optional("startup_cost", size),
		optional("min_up_h", integer(0, draft.MaxHours)), optional("min_down_h", integer(0, draft.MaxHours)),
	}
)

func installDG(l listing) {
	l.Feeder.DG = nil
	shared := defaultMvar(l.Feeder)
	for _, u := range l.units {
		mvar := 0.0
		if u.setting != nil {
			mvar = shared / float64(len(l.units))
		}
		g := grid.DG{
			ID: u.id, Bus: u.bus, Price: u.Float("price"), QuadraticCost: u.FloatOr("quadratic_cost", 0),
			PMinMW: u.FloatOr("p_min_mw", 0), PMaxMW: u.Float("p_max_mw"),
			QMinMvar: u.FloatOr("q_min_mvar", 0-mvar), QMaxMvar: u.FloatOr("q_max_mvar", mvar),
		}
		if u.AnyGiven(commitmentColumns...) {
			g.Commitment = commitmentOf(u.Row)
		}
		l.AddDG(u.At, g)
	}
}

// defaultMvar is the reactive range, each way, that the setting's units without limits of
// their own share. It is zero unless they are the feeder's only supply.
func defaultMvar(f *grid.Feeder) float64 {
	if f.RootReactive {
		return 0
	}
	var mvar float64
	for _, b := range f.Buses {
		mvar += b.LoadMvar
	}
	return math.Hypot(totalLoadMW(f), mvar)
}

func commitmentOf(r sheet.Row) *grid.Commitment {
	c := &grid.Commitment{
		NoLoadCost: r.FloatOr("no_load_cost", 0), StartupCost: r.FloatOr("startup_cost", 0),
		MinUpH: cmp.Or(r.IntOr("min_up_h", 1), 1), MinDownH: cmp.Or(r.IntOr("min_down_h", 1), 1),
	}
	if r.AnyGiven("min_output") {
		c.MinOutput = r.Share("min_output", 1)
	}
	return c
}

// commit applies dg_commitment.
func (s Settings) commit(log *draft.Log, f *grid.Feeder) {
	if s.get("dg_commitment") == own {
		return
	}
	at := draft.Pos{File: "dg_commitment, in feeder " + f.Name}
	var rules *grid.Commitment
	if given, ok := s.get("dg_commitment").(fields); ok {
		rules = commitmentOf(rowOf(log, at, given))
		if len(f.DG) == 0 {
			log.Warnf(at, "there is no DG to commit; the setting dg adds some")
		} else if f.Committed() {
			log.Warnf(at, "the setting replaces the units' own on/off rules")
		}
	}
	for i := range f.DG {
		f.DG[i].Commitment = rules
		draft.CheckDG(log, at, f.DG[i])
	}
}

// moveMinimums moves the minimum of each committed unit into its rules. A unit
// that can idle for free gains nothing by stopping, and so needs no rules.
func moveMinimums(_ *draft.Log, f *grid.Feeder, _ []int) {
	for i := range f.DG {
		g := &f.DG[i]
		if g.Commitment == nil {
			continue
		}
		rules := *g.Commitment
		if g.PMaxMW > 0 {
			rules.MinOutput = math.Max(rules.MinOutput, g.PMinMW/g.PMaxMW)
		}
		g.PMinMW, g.Commitment = 0, &rules
		if g.PMaxMW == 0 || rules.MinOutput == 0 && rules.NoLoadCost == 0 && rules.StartupCost == 0 {
			g.Commitment = nil
		}
	}
}

// dgTable has the columns for commitment and quadratic costs only if a unit needs
// them, so that scripts which add rows to a plain table go on working.
func dgTable(f *grid.Feeder) (t, _ *csvdir.Table) {
	t = csvdir.NewTable("id,bus,p_min_mw,p_max_mw,q_min_mvar,q_max_mvar")
	for _, g := range f.DG {
		t.Add(g.ID, f.Buses[g.Bus].ID, g.PMinMW, g.PMaxMW, g.QMinMvar, g.QMaxMvar)
	}
	if f.Committed() {
		csvdir.Widen(t, strings.Join(commitmentColumns, ","), f.DG, func(g grid.DG) []any {
			if c := g.Commitment; c != nil {
				return []any{c.MinOutput, c.NoLoadCost, c.StartupCost, c.MinUpH, c.MinDownH}
			}
			return make([]any, len(commitmentColumns))
		})
	}
	if slices.ContainsFunc(f.DG, func(g grid.DG) bool { return g.QuadraticCost != 0 }) {
		csvdir.Widen(t, "quadratic_cost", f.DG, func(g grid.DG) []any { return []any{g.QuadraticCost} })
	}
	csvdir.Widen(t, "price", f.DG, func(g grid.DG) []any { return []any{g.Price} })
	return t, nil
}
