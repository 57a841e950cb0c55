package external

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/methods"
)

const startLine = `{"call":"start","protocol":1}`

func started(t testing.TB, p methods.Problem) *session {
	s := &session{problem: p}
	if _, err := s.answer(context.Background(), []byte(startLine)); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestStart(t *testing.T) {
	s := &session{problem: &fake{links: 1}, params: map[string]any{"step": 0.1}}
	got, err := s.answer(t.Context(), []byte(startLine))
	want := `{"convex_dsos":true,"links":[{"block":1,"dso":0,"kind":"balance","max":120,"min":null,"period":3,"priced":false,"probability":0,"root":0,"scenario":0,"typical_price":0,"unit":"","weight":0}],"params":{"step":0.1},"price_scale":13,"protocol":1,"start_prices":[0]}` + "\n"
	if err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}

	for line, want := range map[string]string{
		`{"call":"report"}`:                     `the first call must be "start"`,
		`{"call":"start"}`:                      `"protocol" must be the number 1`,
		`{"call":"start","protocol":2,"new":1}`: "speaks protocol 2, and this tdbench speaks 1",
	} {
		_, err := (&session{problem: &fake{}}).answer(t.Context(), []byte(line))
		wantError(t, err, want)
	}
}

func TestCalls(t *testing.T) {
	const noAnswer = `{"ages":[],"bound":null,"cost":null,"costs":[],"cuts":[],"exact":[],"infeasible":true,"prices":[],"sensitivity":[],"values":[]}`
	for _, test := range []struct {
		name  string
		links int
		line  string
		call  call
		reply string // unchecked if empty
	}{
		{
			"all of a query", 2,
			`{"call":"solve_dsos","prices":[1,2e0],"target":[3,4],"abs":[5,6],"quad":[7,8],"only":[1.0],"cuts":true}`,
			call{"dsos", methods.Query{Prices: []float64{1, 2}, Target: []float64{3, 4}, Abs: []float64{5, 6}, Quad: []float64{7, 8}, Only: []int{1}, Cuts: true}},
			`{"ages":[],"bound":4,"cost":5,"costs":[2,null],"cuts":[{"block":1,"feasibility":true,"id":7,"intercept":-2,"slope":[0.5]}],"exact":[],"infeasible":false,"prices":[],"sensitivity":[],"values":[1,2]}`,
		},
		{
			"infinities become null", 2, `{ "call" : "solve_tso", "target" : [ 1 , 2 ], "fixed" : true , "improve" : true }`,
			call{"tso", methods.Query{Target: []float64{1, 2}, Fixed: true, Improve: true}}, noAnswer,
		},
		{
			"MATLAB's scalars and empty arrays", 1, `{"call":"solve_dsos","prices":16,"target":[],"only":0}`,
			call{"dsos", methods.Query{Prices: []float64{16}, Only: []int{0}}}, "",
		},
		{"no DSO is not every DSO", 2, `{"call":"solve_dsos","only":[]}`, call{"dsos", methods.Query{Only: []int{}}}, ""},
		{"no links", 0, `{"call":"solve_tso","prices":[]}`, call{"tso", methods.Query{Prices: []float64{}}}, noAnswer},
		{"report", 2, `{"call":"report","values":[1,-2]}`, call{"report", [][]float64{nil, {1, -2}}}, `{}`},
		{
			"master", 2, `{"call":"solve_master","cuts":3,"lossless":true,"relax":true,"lower":[0,1],"upper":[2,3],"gap":5}`,
			call{"master", methods.MasterQuery{Cuts: []int{3}, Lossless: true, Relax: true, Lower: []float64{0, 1}, Upper: []float64{2, 3}, Gap: 5}},
			`{"bound":null,"cost":9,"final":false,"prices":[3,4],"tso_cost":6,"values":[1,2]}`,
		},
		{"joint", 2, `{"call":"solve_joint"}`, call{Name: "joint"}, `{"bound":7,"cost":8,"final":false,"prices":[],"tso_cost":0,"values":[5,6]}`},
	} {
		t.Run(test.name, func(t *testing.T) {
			p := &fake{links: test.links}
			reply, err := started(t, p).answer(t.Context(), []byte(test.line))
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff([]call{test.call}, p.calls); diff != "" {
				t.Errorf("calls (-want +got):\n%s", diff)
			}
			if test.reply != "" && string(reply) != test.reply+"\n" {
				t.Errorf("got %swant %s", reply, test.reply)
			}
		})
	}
}

var badLines = map[string]string{
	`iteration 1`:                                `printed "iteration 1", which is not a JSON object`,
	`[1,2]`:                                      "not a JSON object",
	`{"call":"report"} {"call":"report"}`:        "not a JSON object",
	`{"call":"report","prices":[1,`:              "not a JSON object",
	`null`:                                       `names no "call"`,
	`{"call":3}`:                                 `names no "call"`,
	`{"call":"solvedsos"}`:                       `the nearest is "solve_dsos"`,
	startLine:                                    "called twice",
	`{"call":"solve_tso","price":[1,2]}`:         `unknown field "price"; the nearest is "prices"`,
	`{"call":"solve_joint","relax":true}`:        `unknown field "relax"`,
	`{"call":"report","prices":[1,2,3]}`:         "prices has 3 entries for 2 links",
	`{"call":"report","prices":1}`:               "prices has 1 entries for 2 links",
	`{"call":"report","prices":[1,NaN]}`:         "sent NaN",
	`{"call":"report","prices":[-Infinity,1]}`:   "sent Infinity",
	`{"call":"report","prices":[1,null]}`:        `prices[1] is "null" and must be a finite number`,
	`{"call":"report","prices":null}`:            `prices[0] is "null"`,
	`{"call":"report","prices":[1,1e999]}`:       `prices[1] is "1e999"`,
	`{"call":"report","prices":["1","2"]}`:       "must be a finite number",
	`{"call":"report","prices":[[1],[2]]}`:       "must be a finite number",
	`{"call":"solve_dsos","only":[0.5]}`:         "only[0] is 0.5 and must be a whole number",
	`{"call":"solve_master","cuts":[-1]}`:        "counted from 0",
	`{"call":"report","log":[1]}`:                "must be an object of numbers",
	`{"call":"report","log":{"step":"1"}}`:       "must be an object of numbers",
	`{"call":"solve_tso","quad":[[[1,null]]]}`:   "quad[0][0][1]",
	`{"call":"solve_tso","rows":[{"link":0}]}`:   `rows[0]: unknown field "link"`,
	`{"call":"solve_tso","rows":[1]}`:            "must be an object",
	`{"call":"solve_master","own_cuts":{}}`:      "own_cuts[0]: block must be",
	`{"call":"ask_agents","messages":[[1,"2"]]}`: "messages[0][1]",
	`{"call":"stall","reason":1}`:                "must be a string",
	`{"call":"solve_dsos","fixed":1}`:            "must be true or false",
}

func TestBadCallsNeverReachTheProblem(t *testing.T) {
	for line, want := range badLines {
		p := &fake{links: 2}
		_, err := started(t, p).answer(t.Context(), []byte(line))
		wantError(t, err, want)
		if len(p.calls) > 0 {
			t.Errorf("%s reached the problem", line)
		}
	}
}

func TestProblemWithoutOptionalCalls(t *testing.T) {
	s := started(t, struct{ methods.Problem }{&fake{}})
	_, err := s.answer(t.Context(), []byte(`{"call":"solve_master"}`))
	wantError(t, err, "no master")
	_, err = s.answer(t.Context(), []byte(`{"call":"solve_joint"}`))
	wantError(t, err, "cannot be solved whole")
}

// A field that is added to the API must reach the other languages too.
func TestEveryFieldIsServedAndDocumented(t *testing.T) {
	for path, quote := range map[string]string{"session.go query.go": `"`, "../../../python/tdbench.py": `\b`, "../../../docs/protocol.md": "`"} {
		var text []byte
		for name := range strings.FieldsSeq(path) {
			text = append(text, fixture.Must(os.ReadFile(name))...)
		}
		for _, v := range []any{methods.Link{}, methods.Query{}, methods.Answer{}, methods.Cut{}, methods.MasterQuery{}, methods.Plan{}} {
			for field := range reflect.TypeOf(v).Fields() {
				name := "(?i)" + strings.Join(strings.Split(field.Name, ""), "_?")
				if !regexp.MustCompile(quote + name + quote).Match(text) {
					t.Errorf("%s lacks %T.%s", path, v, field.Name)
				}
			}
		}
	}
}

func TestNumbersKeepEveryBit(t *testing.T) {
	s := started(t, &fake{links: 1})
	rapid.Check(t, func(r *rapid.T) {
		x := rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64).Draw(r, "x")
		line, _ := json.Marshal(object{"call": "solve_dsos", "prices": x})
		reply, err := s.answer(t.Context(), line)
		var a methods.Answer
		if err != nil || json.Unmarshal(reply, &a) != nil || a.Values[0] != x {
			r.Fatalf("%v came back as %s, %v", x, reply, err)
		}
	})
}

func FuzzAnswer(f *testing.F) {
	for line := range badLines {
		f.Add([]byte(line))
	}
	f.Add([]byte(`{"call":"solve_dsos","prices":[1,2],"only":[0],"cuts":true}`))
	f.Fuzz(func(t *testing.T, line []byte) {
		p := &fake{links: 2}
		reply, err := started(t, p).answer(t.Context(), line)
		if err != nil {
			reply = lastReply(err)
		}
		if !json.Valid(reply) || len(reply) > 4<<10 {
			t.Fatalf("replied %q", reply)
		}
		for _, c := range p.calls {
			if q, ok := c.Arg.(methods.Query); ok && q.Prices != nil && len(q.Prices) != 2 {
				t.Fatalf("passed on %d prices", len(q.Prices))
			}
		}
	})
}
