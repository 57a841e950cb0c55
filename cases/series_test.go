package cases

import (
	"path/filepath"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

const longSeries = "bus,hour,load_mw,load_mvar\n2,1,1.5,0.1\n2,2,-2,0.2\n2,3,3,0.3\n3,3,6,-1\n3,1,4,0\n3,2,5.25,1\n"

// seriesFeeder has three buses, and the tables that are given.
func seriesFeeder(t *testing.T, tables ...string) string {
	t.Helper()
	return folder(t, append(tables, "system", "key,value\nbase_mva,10\n", "branches", "from,to,r_pu,x_pu\n1,2,0.01,0.01\n2,3,0.01,0.01\n",
		"buses", "bus,load_mw,load_mvar,v_min,v_max\n1,1,0,1,1\n2,2,1,0.9,1.1\n3,4,-1,0.9,1.1\n")...)
}

// market is a bus with a series, and a unit with hourly prices.
func market(t *testing.T) string {
	t.Helper()
	return folder(t, "branches", noLines+"1,2,0.1,0,\n", "loads", "bus,load_mw\n1,100\n2,10\n", "generators", "id,bus,p_max_mw,price\nspot,1,500,\n",
		"profile", "hour,percent_of_peak\n1,50\n2,80\n3,100\n", "load_series", "hour,1\n1,30\n2,60\n3,90\n", "prices", "id,hour,price\nspot,1,10\nspot,2,-5\nspot,3,40\n")
}

func TestFormsOfALoadSeries(t *testing.T) {
	for name, text := range map[string]string{
		"long":      longSeries,
		"wide":      "hour,2,3,2_mvar,3_mvar\n1,1.5,4,0.1,0\n2,-2,5.25,0.2,1\n3,3,6,0.3,-1\n",
		"pandas":    ",hour,P2,Q2,P3,Q3\n0,0,1.5,0.1,4,0\n1,1,-2,0.2,5.25,1\n2,2,3,0.3,6,-1\n",
		"in Europe": "\ufeffLast\r\nHour;Bus 2 (MW);Bus 2 (Mvar);Bus 3 (MW);Bus 3 (Mvar)\r\n1;1,5;0,1;4;0\r\n2;-2;0,2;5,250;1\r\n;;;;\r\n3;3;0,3;6;-1",
	} {
		f := feederOf(t, "feeder", seriesFeeder(t, "load_series", text), "first_hour", 2, "periods", 2)
		same(t, name, list{f.Buses[0].Series, f.Buses[1].Series, f.Buses[2].Series}, list{
			(*grid.LoadSeries)(nil), &grid.LoadSeries{MW: []float64{-2, 3}, Mvar: []float64{0.2, 0.3}}, &grid.LoadSeries{MW: []float64{5.25, 6}, Mvar: []float64{1, -1}},
		})
	}
	c := build(t, "feeder", seriesFeeder(t, "load_series", "hour,2\n1,3\n2,9\n"))
	same(t, "a single period, at the nominal power factor", c.DSOs[0].Feeder.Buses[1].Series, &grid.LoadSeries{MW: []float64{3}, Mvar: []float64{1.5}})
	wantMessage(t, c.Warnings, "keep the power factor")
}

func TestFaultsInALoadSeries(t *testing.T) {
	for text, want := range map[string]string{
		longSeries + "3,2,1,1\n":          "load_series.csv:8: hour 2 of bus 3 is already given on line 7",
		longSeries + "9,1,1,1\n":          "load_series.csv:8: there is no bus 9",
		longSeries + "1,1,1,1\n1,3,1,1\n": "bus 1 has no load for hour 2, and the case needs hours 1 to 3",
		longSeries + "1,1,,1\n":           "load_series.csv:8: the load of bus 1 is blank",
		longSeries + "1,1,inf,1\n":        "finite",
		longSeries + "1,01:00,1,1\n":      "hour must be a number",
		"hour,2,bus_2\n1,1,1\n":           "repeats an earlier one",
		"hour,2_mvar\n1,1\n":              "none of MW",
		"hour,load_mw\n1,1\n":             "a column for each bus",
	} {
		dir := seriesFeeder(t, "load_series", text)
		_, err := with(t, "feeder", dir, "periods", 3).Build()
		wantError(t, err, want)
		if len(check(t, dir).Problems) == 0 {
			t.Errorf("check passes %q", text)
		}
	}
}

func TestSeriesFollowTheSettings(t *testing.T) {
	scenarios := writeText(t, filepath.Join(t.TempDir(), "s.csv"), "scenario,hour,load,feeder_load\na,1,1,1\na,2,1,1\nb,1,0.5,2\nb,2,1.5,3\n")
	c := build(t, "transmission", market(t), "feeder", seriesFeeder(t, "load_series", longSeries), "attachment", "add", "copies", 3,
		"first_hour", 2, "periods", 2, "load_scale", 2, "reserve", 0.1, "scenarios", scenarios)
	var tso, dso, prices []float64
	for step := range c.Steps() {
		mw, _ := c.BusLoad(0, step)
		feederMW, _ := c.FeederBusLoad(c.DSOs[0].Feeder, 1, step)
		top := c.Curve(0, step)[1]
		tso, dso, prices = append(tso, mw), append(dso, feederMW), append(prices, top.Cost/top.MW)
	}
	same(t, "the TSO's load", tso, []float64{120, 180, 60, 270})
	same(t, "the feeder's load", dso, []float64{-2, 3, -4, 9})
	same(t, "prices", prices, []float64{-5, 40, -5, 40})
	same(t, "reserve", c.Transmission.ReserveMW, []float64{13.6, 20, 13.6, 20})
	same(t, "copies", c.DSOs[0].Copies, 3.0)
}

func TestFlexibleLimitsByHour(t *testing.T) {
	dir := seriesFeeder(t, "flexible", "id,bus,up_mw,down_mw,ahead_mwh,behind_mwh,price\ncars,3,1,2,3,4,5\n", "flexible_hours", "id,hour,up_mw,behind_mwh\ncars,3,0,\ncars,2,,7\n")
	want := []grid.Flexible{{ID: "cars", Bus: 2, UpMW: []float64{1, 0, 1}, DownMW: []float64{2, 2, 2}, AheadMWh: []float64{3, 3, 3}, BehindMWh: []float64{7, 4, 4}, Price: 5}}
	same(t, "from a folder", feederOf(t, "feeder", dir, "first_hour", 2, "periods", 3).Flexible, want)
	listed := list{fields{"id": "cars", "bus": 3, "up_mw": list{9, 1, 0, 1}, "down_mw": 2, "ahead_mwh": 3, "behind_mwh": list{9, 7, 4, 4}, "price": 5}}
	same(t, "from a list", feederOf(t, "feeder", dir, "first_hour", 2, "periods", 3, "flexible", listed).Flexible, want)
	_, err := with(t, "feeder", dir, "periods", 5, "flexible", listed).Build()
	wantError(t, err, "up_mw has 4 hours, and the case needs hour 5")

	short := feederOf(t, "feeder", dir, "periods", 2, "flexible", fields{"share": 0.2, "count": 2}).Flexible
	same(t, "the short form", list{len(short), short[1].DownMW, short[1].AheadMWh}, list{2, []float64{0.7, 0.7}, []float64{1.4, 1.4}})
}

func TestExportKeepsSeries(t *testing.T) {
	feeder := seriesFeeder(t, "load_series", longSeries, "batteries", "bus,charge_mw,discharge_mw,energy_mwh,efficiency,start_mwh,end_mwh\n2,1,2,4,0.9,0,1\n3,1,1,4,0.9,,\n",
		"flexible", "bus,up_mw,down_mw,ahead_mwh,behind_mwh\n3,1,2,3,4\n", "flexible_hours", "id,hour,up_mw\nF1,2,0\n")
	for _, more := range []list{{"first_hour", 2, "variety", 1}, {"variety", 1}, {"first_hour", 2, "scenarios", fields{"count": 2}}, {"imbalance_price", 50}} {
		s := with(t, append(more, "transmission", market(t), "feeder", feeder, "dsos", 2, "attachment", "add", "copies", list{2, 3}, "periods", 2, "load_scale", 2)...)
		sameAfterExport(t, s)
	}
}

// sameAfterExport fails unless the export of a case gives that case.
func sameAfterExport(t *testing.T, s Settings) {
	t.Helper()
	c, err := s.Build()
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	set, err := s.ExportCase(dir, c, nil)
	if err != nil {
		t.Fatal(err)
	}
	var again Settings
	for key, value := range set {
		if err := again.Set(key, value, dir); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := again.Build(); err != nil || got.Digest() != c.Digest() {
		t.Errorf("the export with %v gives another case: %v", set, err)
	}
}

func TestBatteryEndOutOfReach(t *testing.T) {
	_, err := with(t, "periods", 2, "batteries", list{fields{"bus": 890, "power_mw": 1, "energy_mwh": 4, "start_mwh": 0, "end_mwh": 2}}).Build()
	wantError(t, err, "can reach only 1.9 MWh in 2 h")
}

func TestImbalancePriceHoldsOnlyIfSet(t *testing.T) {
	same(t, "by default", build(t).ImbalancePrice, 0.0)
	same(t, "if set", build(t, "imbalance_price", 1000).ImbalancePrice, 1000.0)
	same(t, "under scenarios", build(t, "scenarios", fields{"count": 1}).ImbalancePrice, 1000.0)

	stored := list{"imbalance_price", 1000}
	for key, value := range (Settings{}).Map() {
		if key != "first_hour" && key != "imbalance_price" {
			stored = append(stored, key, value)
		}
	}
	same(t, "as earlier releases stored the default", build(t, stored...).ImbalancePrice, 0.0)
}
