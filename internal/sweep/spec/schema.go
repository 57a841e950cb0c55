package spec

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/methods"
)

type object = map[string]any

// Schema returns the JSON Schema of an experiment file. It knows the given
// methods and their parameters; given none, it allows any.
func Schema(known []methods.Definition) ([]byte, error) {
	settings, sweep := object{}, object{}
	keys := append(cases.Keys(), cases.Key{Name: presetKey, Help: "the case that the other settings change", Schema: object{"enum": cases.Presets()}})
	for _, k := range keys {
		settings[k.Name] = described(k.Schema, k.Help)
		sweep[k.Name] = described(oneOrList(k.Schema), k.Help)
	}
	variant := maps.Clone(settings)
	variant["sweep"] = ref("sweep")

	schema := closed(object{
		"format":      object{"description": "version of this file's format", "type": "integer", "minimum": 1, "maximum": Format},
		"name":        object{"description": "names the result folder; the default is the file's name", "type": []string{"string", "number"}},
		"description": object{"description": "shown at the top of the report", "type": "string"},
		"case":        object{"description": "a preset and the settings that change it", "anyOf": []any{closed(settings), settings[presetKey]}},
		"sweep":       ref("sweep"),
		InstancesKey: described(oneOrList(object{"enum": append(library.Sets(), library.Names()...)}),
			"instances of the library, or its tiers, in place of a case"),
		DrawKey: described(oneOrList(object{"anyOf": []any{object{"type": "integer", "minimum": 0, "maximum": library.MaxDraw}, object{"const": RandomDraw}}}),
			"the siblings of the instances to solve; 0 is an instance itself, and random a new one each time"),
		"variants": object{
			"description": "named sets of case settings; they multiply with the sweep",
			"type":        "object", "additionalProperties": closed(variant),
		},
		"methods":   described(oneOrList(methodSchema(known)), "the methods to run on every case"),
		StartKey:    object{"description": "the first prices that every method is offered: zero, scale, a number, or a file of prices", "type": []string{"string", "number"}},
		RecoveryKey: object{"description": "what the referee makes plans of: all that a method has seen, or its own reports alone", "enum": recoveries},
		IsolateKey:  object{"description": "run each of a method's agents in a process of its own", "type": "boolean"},
		"stop":      ref("stop"),
		"solver":    object{"description": "solver for the linear and mixed-integer programs", "enum": solvers},
		"repeats":   object{"description": "how often each run is timed", "type": "integer", "minimum": 1, "maximum": MaxRepeats},
		ShowKey: described(oneOrList(object{"type": []string{"string", "object"}, "additionalProperties": closed(object{
			"label": object{"type": []string{"string", "number"}}, "color": object{"type": "string", "pattern": hexColor.String()},
		})}), "the methods of the profiles and of the leaderboard's figures, with their labels and colours"),
		"reports": object{
			"description": "tables and figures beside runs.csv and report.html",
			"anyOf":       []any{object{"enum": report.Kinds()}, object{"type": "array", "items": object{"enum": report.Kinds()}}},
		},
	})
	schema["$schema"] = "http://json-schema.org/draft-07/schema#"
	schema["title"] = "tdbench experiment"
	schema["type"] = "object"
	schema["required"] = []string{"methods"}
	schema["definitions"] = object{
		"sweep": described(closed(sweep), "case settings with the values they take; several multiply"),
		"duration": object{
			"description": "such as 30s, 10m or 1h30m, or a number of seconds",
			"type":        []string{"string", "number"}, "minimum": 0,
			"pattern": `^ *(([0-9]*\.?[0-9]+ *(ns|us|µs|ms|s|m|h) *)+|[0-9]*\.?[0-9]+)$`,
		},
		"stop": described(closed(object{
			"gap":        object{"description": "certified relative gap; 0 uses all iterations", "type": "number", "minimum": 0, "maximum": 1, "default": DefaultStop.Gap},
			"iterations": object{"type": "integer", "minimum": 1, "maximum": MaxIterations, "default": DefaultStop.Iterations},
			"rounds":     object{"description": "exchanges between the TSO and the DSOs; 0 for no limit", "type": "integer", "minimum": 0, "maximum": MaxIterations},
			"residual":   object{"description": "MW by which the two sides' last answers differ; 0 for no limit", "type": "number", "minimum": 0},
			"time":       ref("duration"),
		}), "a run ends at the first of these"),
	}
	data, err := json.MarshalIndent(schema, "", "  ")
	return append(data, '\n'), err
}

func methodSchema(known []methods.Definition) object {
	common := object{"label": object{"description": "the method's name in tables and figures", "type": []string{"string", "number"}}, "stop": ref("stop")}
	free := maps.Clone(common)
	free["timeout"] = ref("duration")
	free["command"] = object{
		"description": "runs an external method, in this file's folder and without a shell",
		"type":        []string{"string", "array"}, "minLength": 1, "minItems": 1,
	}
	name := object{"type": "string"}
	other := object{"type": []string{"object", "null"}, "properties": free}
	byName := object{}
	if len(known) > 0 {
		var names []string
		for _, def := range known {
			names = append(names, def.Name)
			params := maps.Clone(common)
			for _, p := range def.Params {
				if !slices.Contains(reserved, p.Name) {
					params[p.Name] = described(oneOrList(paramSchema(p)), p.Help)
				}
			}
			byName[def.Name] = described(object{"anyOf": []any{closed(params), other}}, def.Summary)
		}
		name["enum"] = names
		other["type"], other["required"] = "object", []string{"command"}
	}
	return object{"anyOf": []any{name, object{
		"type": "object", "minProperties": 1, "maxProperties": 1,
		"properties": byName, "additionalProperties": other,
	}}}
}

func paramSchema(p methods.Param) object {
	s := object{"default": p.Default}
	switch p.Default.(type) {
	case bool:
		s["type"] = "boolean"
		return s
	case string:
		if p.Choices == nil {
			s["type"] = []string{"string", "number"}
		} else {
			s["enum"] = p.Choices
		}
		return s
	case int:
		s["type"] = "integer"
	default:
		s["type"] = "number"
	}
	// JSON has no infinity.
	for key, limit := range map[string]float64{"minimum": p.Min, "maximum": p.Max} {
		if _, err := json.Marshal(limit); err == nil {
			s[key] = limit
		}
	}
	return s
}

func ref(name string) object { return object{"$ref": "#/definitions/" + name} }

func closed(properties object) object {
	return object{"type": []string{"object", "null"}, "properties": properties, "additionalProperties": false}
}

func oneOrList(item object) object {
	return object{"anyOf": []any{item, object{"type": "array", "minItems": 1, "items": item}}}
}

func described(s object, help string) object {
	out := object{"description": help}
	maps.Copy(out, s)
	return out
}
