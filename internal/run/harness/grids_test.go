package harness_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// gridReference is a case of testdata/grids, as a separate program solved it whole with
// Clarabel or HiGHS.
type gridReference struct {
	About      string
	Set        fixture.Settings
	SystemCost float64 `json:"system_cost"`

	Price   float64            // of the tariff
	Schemes map[string]float64 // their costs
}

const gridTolerance = 5e-6

func gridReferences(t *testing.T) (rows []gridReference) {
	t.Helper()
	for line := range strings.Lines(string(fixture.Must(os.ReadFile("testdata/grids.jsonl")))) {
		var row gridReference
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err)
		}
		rows = append(rows, row)
	}
	return rows
}

// unsettled returns a bench that works out the costs alone.
func unsettled(t *testing.T, set fixture.Settings) *harness.Bench {
	t.Helper()
	b := harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.Auto))
	b.NoSettlement = true
	return b
}

func TestCentralMeetsTheGridReferences(t *testing.T) {
	for _, row := range gridReferences(t) {
		t.Run(row.About, func(t *testing.T) {
			o := converge(t, unsettled(t, row.Set), "central", 1e-6, 50)
			near(t, "cost", *o.SystemCost, row.SystemCost, gridTolerance*row.SystemCost)
			brackets(t, o, row.SystemCost, gridTolerance)
		})
	}
}
