package cases

import (
	"path/filepath"
	"testing"
)

// folder writes tables, given as names and texts in turn, and returns their folder.
func folder(t *testing.T, tables ...string) string {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(tables); i += 2 {
		writeText(t, filepath.Join(dir, tables[i]+".csv"), tables[i+1])
	}
	return dir
}

const noLines = "from,to,x_pu,r_pu,limit_mw\n"

// G1 is 7 Mvar short, and only the feeder's STATCOM can spare G2 its $1000.
func TestInterfaceLeavesRoomForMvar(t *testing.T) {
	network := folder(t, "branches", noLines, "loads", "bus,load_mw,load_mvar,v_min,v_max\n1,50,12,0.95,1.05\n",
		"generators", "bus,p_max_mw,price,no_load_cost,q_min_mvar,q_max_mvar\n1,100,10,0,-5,5\n1,50,50,1000,-30,30\n")
	for _, test := range []struct{ bus, mvar, interfaceMW string }{{"2", "10", "20"}, {"2", "Inf", ""}, {"1", "Inf", ""}} {
		feeder := folder(t, "system", "key,value\nbase_mva,10\ninterface_mw,"+test.interfaceMW+"\n",
			"buses", "bus,load_mw,load_mvar,v_min,v_max\n1,0,0,1,1\n2,0.2,0,0.9,1.1\n", "branches", "from,to,r_pu,x_pu\n1,2,0.005,0.01\n",
			"generators", "bus,p_max_mw,price,q_min_mvar,q_max_mvar\n"+test.bus+",0,0,-"+test.mvar+","+test.mvar+"\n")
		c := build(t, "transmission", network, "feeder", feeder, "attachment", "add", "network", "ac")
		near(t, "cost", *central(t, c).SystemCost, 502.1, 0.11)
	}
}

// To lift its bus from 0.9 to 0.95 pu over 0.01 + 0.01j pu, the unit must give 49 Mvar, whose
// losses are 2.7 MW: both far beyond the load. The figures solve the branch's equation.
func TestCapsLeaveRoomToHoldAVoltage(t *testing.T) {
	feeder := folder(t, "system", "key,value\nbase_mva,10\n", "branches", "from,to,r_pu,x_pu\n1,2,0.01,0.01\n",
		"buses", "bus,load_mw,load_mvar,v_min,v_max\n1,0,0,0.9,0.9\n2,0.1,0,0.95,1.05\n",
		"generators", "bus,p_max_mw,price,q_min_mvar,q_max_mvar\n2,0,0,-100,100\n")
	out := central(t, build(t, "transmission", "awkward/twobus.m", "feeder", feeder, "attachment", "add"))
	// With P = 0.01 and g = 0.95², 0.81 = g + 0.02(P − Q) + 0.0002(P² + Q²)/g.
	const q = 4.90135
	near(t, "import", out.Exchanges[0].ImportMW[0], 0.1+10*0.01*(q*q+1e-4)/0.9025, 2e-3)
}

// A unit that is paid more than the imbalance price makes all that it can.
func TestCapsLeaveRoomToSpill(t *testing.T) {
	network := folder(t, "branches", noLines, "loads", "bus,load_mw\n1,10\n", "generators", "bus,p_max_mw,price\n1,500,-30\n")
	c := build(t, "transmission", network, "dsos", 0, "scenarios", fields{"count": 1, "load": 0}, "imbalance_price", 20)
	near(t, "cost", *central(t, c).SystemCost, -30*500+20*490, 1e-3)
}

func TestEquipmentThatGivesNothingMovesNoCap(t *testing.T) {
	settings := list{"transmission", "awkward/twobus.m", "feeder", "awkward/nolimit.m"}
	idle := append(list{
		"pv", list{fields{"bus": 2, "capacity_mw": 10, "availability": 0}}, "batteries", list{fields{"bus": 2, "power_mw": 10, "energy_mwh": 0}},
	}, settings...)
	same(t, "interface", feederOf(t, idle...).InterfaceMW, feederOf(t, settings...).InterfaceMW)
}

func TestDeadIslandsAndFullTurns(t *testing.T) {
	digest := func(network, buses, lines string) string {
		dir := folder(t, "generators", "bus,p_max_mw,price,q_min_mvar,q_max_mvar\n5,300,10,-99,99\n",
			"loads", "bus,load_mw,load_mvar,shunt_mw,v_min,v_max\n5,0,0,0,0.9,1.1\n6,60,20,0,0.9,1.1\n7,90,30,0,0.9,1.1\n"+buses,
			"branches", "from,to,r_pu,x_pu,limit_mw,shift_deg\n"+lines)
		return build(t, "transmission", dir, "dsos", 0, "network", network).Digest()
	}
	loop := func(a, b, c string) string {
		return "5,6,0.01,0.1,," + a + "\n6,7,0.01,0.1,," + b + "\n5,7,0.01,0.1,," + c + "\n"
	}
	for _, network := range []string{"dc", "ac"} {
		want := digest(network, "", loop("-30", "0", "-30"))
		same(t, "a full turn", digest(network, "", loop("330", "0", "-30")), want)
		same(t, "a dead island", digest(network, "1,0,0,2,0.9,1.1\n2,0,0,0,0.9,1.1\n", "1,2,0.01,0.1,,0\n"+loop("-30", "0", "-30")), want)
	}
	dir := folder(t, "generators", "bus,p_max_mw,price\n5,300,10\n", "loads", "bus,load_mw\n7,90\n",
		"branches", "from,to,r_pu,x_pu,limit_mw,shift_deg\n"+loop("150", "150", "-60"))
	near(t, "the direct flow, with shifts that add up to a turn", central(t, build(t, "transmission", dir, "dsos", 0)).Flows[2].MW[0], 60, 1e-4)
}

func TestScenarioColumnsHaveOneMeaning(t *testing.T) {
	built := func(plant string, scenarios any) (plantMW, sun float64, warnings []string) {
		network := folder(t, "branches", noLines, "loads", "bus,load_mw\n1,100\n", "generators", "bus,p_max_mw,price\n1,200,10\n",
			"renewables", "id,bus,hour,p_max_mw\n"+plant+",1,1,10\n")
		if text, ok := scenarios.(string); ok {
			scenarios = writeText(t, filepath.Join(network, "s.txt"), text)
		}
		c := build(t, "transmission", network, "feeder", "radial-4", "pv", fields{"share": 0.5, "availability": 0.5}, "scenarios", scenarios)
		return c.Transmission.Renewables[0].MaxMW[0], c.DSOs[0].Feeder.PV[0].Availability[0], c.Warnings
	}
	mw, sun, warnings := built("PV_1", "scenario,hour,PV_1,wind\na,1,0.2,1\n")
	same(t, "a plant named like a DSO's column", list{mw, sun}, list{2.0, 0.5})
	wantMessage(t, warnings, "dso_pv_1")
	wantMessage(t, warnings, "follows the column wind")
	mw, _, _ = built("Load", "scenario,hour,load\na,1,0.2\n")
	same(t, "a plant named like a general column", mw, 10.0)

	wantMW, wantSun, _ := built("PV_A", fields{"count": 1})
	for _, plant := range []string{"PV_1", "PV"} {
		mw, sun, _ = built(plant, fields{"count": 1})
		same(t, "the draws with "+plant, list{mw, sun}, list{wantMW, wantSun})
	}
}
