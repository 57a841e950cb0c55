package cases

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"

	"github.com/tdbench/tdbench/internal/data/textfile"
)

// laterSettings came after the first release. They enter a digest only when they
// are set, so that the cases of stored results keep theirs.
var laterSettings = []string{
	"units", "unit_buses", "dg_costs", "dg_commitment", "variety", "cost_variety", "channel", "voltage_limits",
	"reserve", "dso_reserve", "wind", "scenarios", "forecast_error", "imbalance_price", "test_scenarios", "stochastic_values",
	"network", "substation_tap", "first_hour", "copies", "flexible", "feeder_model", "baseline",
}

// Digest returns a SHA-256 hash, in hexadecimal, of the settings and the text
// of the files that they name. Moving a file does not change it; editing does.
func (s Settings) Digest() (string, error) {
	m := s.Map()
	if m["imbalance_price"] == scenarioImbalancePrice && m["scenarios"] != none {
		m["imbalance_price"] = auto // which means the same
	}
	for _, key := range laterSettings {
		if m[key] == lookup(key).byDefault {
			delete(m, key)
		}
	}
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
