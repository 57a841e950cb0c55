package cases

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"slices"

	"github.com/tdbench/tdbench/internal/data/textfile"
)

// firstSettings are those of the first release. All others enter a digest only when they
// are set, so that the cases of stored results keep theirs.
var firstSettings = []string{
	"transmission", "feeder", "dsos", "placement", "seed", "attachment", "load_scale", "line_limit_scale", "costs",
	"cost_segments", "commitment", "dg_capacity_scale", "dg_price_scale", "v_min", "v_max", "interface_mw", "root_reactive", "coupling",
	"periods", "profile", "dg", "batteries", "pv",
}

// Digest returns a SHA-256 hash, in hexadecimal, of the settings and the text
// of the files that they name. Moving a file does not change it; editing does.
func (s Settings) Digest() (string, error) {
	m := s.Map()
	if m["imbalance_price"] == scenarioImbalancePrice && m["scenarios"] != none {
		m["imbalance_price"] = auto // which means the same
	}
	maps.DeleteFunc(m, func(key string, v any) bool {
		return !slices.Contains(firstSettings, key) && v == lookup(key).byDefault
	})
	network, err := s.openTransmission()
	if err != nil {
		return "", err
	}
	var contents []map[string]string
	for _, ref := range s.feeders() {
		src, err := open(ref)
		if err != nil {
			return "", err
		}
		contents = append(contents, src.Contents())
	}
	m["transmission"], m["feeder"] = network.Contents(), contents
	for _, key := range []string{"profile", "units", "unit_buses", "scenarios", "test_scenarios"} {
		if path, ok := m[key].(string); ok && path != lookup(key).byDefault {
			text, err := textfile.Read(path)
			if err != nil {
				return "", err
			}
			m[key] = map[string]string{"file": text}
		}
	}
	h := sha256.New()
	if err := json.NewEncoder(h).Encode(m); err != nil { // which sorts the keys
		return "", err
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}
