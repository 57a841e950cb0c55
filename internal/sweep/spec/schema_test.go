package spec

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/tdbench/tdbench/experiments"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/methods"
)

var update = flag.Bool("update", false, "rewrite experiments/schema.json")

// The shipped schema names no method, so that adding one edits no other file.
func TestShippedSchemaIsCurrent(t *testing.T) {
	const path = "../../../experiments/schema.json"
	want, err := Schema(nil)
	if err == nil && *update {
		err = os.WriteFile(path, want, 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := os.ReadFile(path); !bytes.Equal(bytes.ReplaceAll(got, []byte("\r"), nil), want) {
		t.Error("experiments/schema.json is out of date; run go test ./internal/sweep/spec -run Schema -update")
	}
}

func validator(t *testing.T, known []methods.Definition) func(text string) error {
	decode := func(data []byte, err error) any {
		t.Helper()
		var v any
		if err == nil {
			v, err = jsonschema.UnmarshalJSON(bytes.NewReader(data))
		}
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	c := jsonschema.NewCompiler()
	if err := c.AddResource("schema.json", decode(Schema(known))); err != nil {
		t.Fatal(err)
	}
	schema := c.MustCompile("schema.json")
	return func(text string) error {
		root, err := yamltree.Parse("f", text)
		if err != nil {
			t.Fatal(err)
		}
		return schema.Validate(decode(json.Marshal(root.Value())))
	}
}

func TestSchemaAgreesWithTheReader(t *testing.T) {
	general, exact := validator(t, nil), validator(t, append(methods.All(), methods.Schemes()...))
	good := []string{study, mustParse(t, study).Resolved, "methods: [{mine: {command: [a, b], step: [1, 2], timeout: 1m30s}}]"}
	for _, name := range experiments.Names() {
		text, _ := experiments.Source(name)
		good = append(good, text)
	}
	for _, text := range good {
		for _, validate := range []func(string) error{general, exact} {
			if err := validate(text); err != nil {
				t.Errorf("%v in\n%s", err, text)
			}
		}
	}
	for _, text := range []string{
		"name: x", "methods: [toy]\nswep: {}", "methods: [toy]\ncase: {load_scale: -1}", "methods: [toy]\nsweep: {dsos: [1.5]}",
		"methods: [toy]\nstop: {time: soon}", "methods: [toy]\nreports: [x]", "methods: [toy]\nvariants: {a: {sweep: {x: [1]}}}",
	} {
		if general(text) == nil {
			t.Errorf("the schema accepts %q", text)
		}
	}
	for _, text := range []string{"methods: [toi]", "methods: [{toy: {n: [1, 10]}}]", "methods: [{toy: {m: 1}}]", "methods: [{mine: {step: 1}}]"} {
		if exact(text) == nil {
			t.Errorf("the schema with methods accepts %q", text)
		}
	}
}
