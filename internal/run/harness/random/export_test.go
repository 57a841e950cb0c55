package random_test

import (
	"fmt"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// A setting that an export both writes into the tables and keeps, or does neither, shows here.
func TestExportedCasesAreTheSame(t *testing.T) {
	for seed := range 60 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			set, dir := drawSettings(seed, t.TempDir()), t.TempDir()
			settings := fixture.Must(spec.Settings(set, ""))
			want := fixture.Must(settings.Build())
			exported, err := settings.ExportCase(dir, want, nil)
			if err != nil {
				t.Fatal(err)
			}
			got, err := fixture.Must(spec.Settings(exported, dir)).Build()
			if err != nil {
				t.Fatal(set, err)
			}
			for _, pair := range [][2]*grid.Case{{got, want}, {got.Trials.Test, want.Trials.Test}, {got.Trials.Mean, want.Trials.Mean}} {
				if pair[0] != pair[1] && (pair[0] == nil || pair[1] == nil || pair[0].Digest() != pair[1].Digest()) {
					t.Fatalf("the settings\n%v\nbecame another case:\n%v", set, exported)
				}
			}
		})
	}
}
