package spec

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestLegacyCodePageIsWarnedOf(t *testing.T) {
	for label, warned := range map[string]bool{"\xd6\xd0\xce\xc4": true, "\xcc\xe5\xf2\xee\xe4": true, "中文\xe9": true, "中文": false} {
		path := filepath.Join(t.TempDir(), "e.yaml")
		if err := os.WriteFile(path, []byte("description: "+label+"\ncase: {preset: illustrative}\nmethods: [central]\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		_, warnings, err := Load(t.Context(), path, nil)
		if got := strings.Contains(strings.Join(warnings, "\n"), "not in UTF-8"); err != nil || got != warned {
			t.Errorf("%q: warnings %q, error %v", label, warnings, err)
		}
	}
}
