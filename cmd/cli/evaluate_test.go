package cli

import (
	"testing"

	"github.com/tdbench/tdbench/cases"
)

func TestANumberOfScenariosKeepsTheirErrors(t *testing.T) {
	var settings cases.Settings
	if err := settings.Set("test_scenarios", map[string]any{"count": 20, "load": 0.3}, ""); err != nil {
		t.Fatal(err)
	}
	if err := setTest(&settings, "7"); err != nil {
		t.Fatal(err)
	}
	if got := settings.Map()["test_scenarios"].(map[string]any); got["count"] != 7 || got["load"] != 0.3 {
		t.Errorf("got %v", got)
	}
}
