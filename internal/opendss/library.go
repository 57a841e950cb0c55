package opendss

import (
	"errors"
	"strings"
	"unsafe"

	"github.com/tdbench/tdbench/internal/data/native"
)

// An array is a function that allocates its result and gives the length first
// among four sizes.
type array[T any] func(data **T, sizes *[4]int32)

// c holds the functions of DSS C-API, whose booleans have 16 bits.
var c struct {
	start                                             func(int32) uint16
	version                                           func() string
	allowForms, allowEditor, allowShell, allowChdir   func(uint16)
	prime, newContext                                 func() uintptr
	setPrime                                          func(context uintptr) (before uintptr)
	dispose                                           func(context uintptr)
	schema                                            func(context uintptr, jsonSchema uint16) string
	commandCount, optionCount                         func() int32
	commandName, optionName                           func(int32) string
	command, parse                                    func(string)
	result, nextName, value, errorText, class, name   func() string
	errorNumber, circuits                             func() int32
	freeFloats                                        func(**float64)
	freeInts                                          func(**int32)
	freeStrings                                       func(***byte, int32)
	converged, isDelta                                func() uint16
	loadMult, baseKV, loadKW, loadKvar                func() float64
	maxIterations, maxControlIterations, controlMode  func() int32
	setInitialised                                    func(uint16)
	busNames, nodeNames, terminals                    array[*byte]
	volts, sourcePower                                array[float64]
	nodeOrder                                         array[int32]
	selectBus                                         func(int32) int32
	selectClass                                       func(string) int32
	first, next, firstBranch, nextBranch              func() int32
	firstLoad, nextLoad, loadStatus, firstTransformer func() int32
	nextTransformer, phases, conductors               func() int32
	enabled                                           func() uint16
	selectWinding                                     func(int32)
	selectGenerator                                   func(string)
	busCount, elementCount, firstSource, nextSource   func() int32
	loadModel, circuitModel                           func() int32
	sourcePU                                          func() float64
	setSourcePU                                       func(float64)
	sourceKV, sourceHz, solutionHz                    func() float64
	windingKV, neutralOhms, tolerance                 func() float64
	voltageBases, elementPower                        array[float64]
	isOpen                                            func(terminal, conductor int32) uint16
	setControlMode                                    func(int32)
	setTolerance, setKW, setKvar                      func(float64)
}

// Library is the engine. Only the child process calls it.
var Library = native.Library{
	Name: "OpenDSS", Variable: "TDBENCH_OPENDSS", Setup: "tdbench setup opendss",
	Package: "dss-python-backend", Version: "0.14.5",
	Licences: map[string]string{"LICENSE.txt": "dss_python_backend-0.14.5.dist-info/LICENSE"},
	Wheels: map[string]native.Wheel{
		"linux/amd64": {
			Platform: "manylinux_2_28_x86_64", SHA256: "ac31301222f58f148c145847fa08bfcea934b4ea1097e5788d164d4dcf0a09d1",
			Files: []string{"dss_python_backend.libs/libdss_capi-5280ce98.so", "dss_python_backend.libs/libklusolvex-39b5efc9.so"},
		},
		"linux/arm64": {
			Platform: "manylinux2014_aarch64", SHA256: "0a490f6287f06c5f0d971ac5fa06527bbc1a19bc8ece5d12553d8aa72569dfba",
			Files: []string{"dss_python_backend.libs/libdss_capi-f294b10f.so", "dss_python_backend.libs/libklusolvex-86682e67.so"},
		},
		"darwin/amd64": macOS, "darwin/arm64": macOS,
		"windows/amd64": {
			Platform: "win_amd64", SHA256: "503ff6f15c6037863848a127244e090dbf246eeafcb71a31b35c2d35f13efae8",
			Files: []string{"dss_python_backend/dss_capi.dll", "dss_python_backend/libklusolvex.dll", "dss_python_backend/libwinpthread-1.dll"},
		},
	},
	Functions: map[string]any{
		"DSS_Start": &c.start, "DSS_Get_Version": &c.version, "DSS_Get_NumCircuits": &c.circuits,
		"DSS_Set_AllowForms": &c.allowForms, "DSS_Set_AllowEditor": &c.allowEditor,
		"DSS_Set_AllowDOScmd": &c.allowShell, "DSS_Set_AllowChangeDir": &c.allowChdir,
		"ctx_Get_Prime": &c.prime, "ctx_Set_Prime": &c.setPrime, "ctx_New": &c.newContext, "ctx_Dispose": &c.dispose,
		"DSS_ExtractSchema":             &c.schema,
		"DSS_Executive_Get_NumCommands": &c.commandCount, "DSS_Executive_Get_Command": &c.commandName,
		"DSS_Executive_Get_NumOptions": &c.optionCount, "DSS_Executive_Get_Option": &c.optionName,
		"Text_Set_Command": &c.command, "Text_Get_Result": &c.result,
		"Parser_Set_CmdString": &c.parse, "Parser_Get_NextParam": &c.nextName, "Parser_Get_StrValue": &c.value,
		"Error_Get_Number": &c.errorNumber, "Error_Get_Description": &c.errorText,
		"DSS_Dispose_PDouble": &c.freeFloats, "DSS_Dispose_PInteger": &c.freeInts, "DSS_Dispose_PPAnsiChar": &c.freeStrings,
		"Solution_Get_Converged": &c.converged, "Solution_Get_LoadMult": &c.loadMult,
		"Solution_Get_MaxIterations": &c.maxIterations, "Solution_Get_MaxControlIterations": &c.maxControlIterations,
		"Solution_Get_ControlMode": &c.controlMode, "YMatrix_Set_SolutionInitialized": &c.setInitialised,
		"Circuit_Get_AllBusNames": &c.busNames, "Circuit_Get_AllNodeNames": &c.nodeNames,
		"Circuit_Get_AllBusVolts": &c.volts, "Circuit_Get_TotalPower": &c.sourcePower,
		"Circuit_SetActiveBusi": &c.selectBus, "Bus_Get_kVBase": &c.baseKV,
		"Circuit_SetActiveClass": &c.selectClass, "ActiveClass_Get_ActiveClassName": &c.class,
		"ActiveClass_Get_First": &c.first, "ActiveClass_Get_Next": &c.next,
		"Circuit_FirstPDElement": &c.firstBranch, "Circuit_NextPDElement": &c.nextBranch,
		"CktElement_Get_Name": &c.name, "CktElement_Get_Enabled": &c.enabled, "CktElement_Get_BusNames": &c.terminals,
		"CktElement_Get_NodeOrder": &c.nodeOrder, "CktElement_Get_NumPhases": &c.phases, "CktElement_Get_NumConductors": &c.conductors,
		"Loads_Get_First": &c.firstLoad, "Loads_Get_Next": &c.nextLoad, "Loads_Get_kW": &c.loadKW, "Loads_Get_kvar": &c.loadKvar, "Loads_Get_Status": &c.loadStatus,
		"Transformers_Get_First": &c.firstTransformer, "Transformers_Get_Next": &c.nextTransformer,
		"Transformers_Set_Wdg": &c.selectWinding, "Transformers_Get_IsDelta": &c.isDelta,
		"Transformers_Get_kV": &c.windingKV, "Transformers_Get_Rneut": &c.neutralOhms,
		"Vsources_Get_First": &c.firstSource, "Vsources_Get_Next": &c.nextSource,
		"Vsources_Get_pu": &c.sourcePU, "Vsources_Set_pu": &c.setSourcePU,
		"Vsources_Get_BasekV": &c.sourceKV, "Vsources_Get_Frequency": &c.sourceHz, "Solution_Get_Frequency": &c.solutionHz,
		"Solution_Get_Tolerance": &c.tolerance, "Solution_Set_Tolerance": &c.setTolerance,
		"Solution_Get_LoadModel": &c.loadModel, "Solution_Set_ControlMode": &c.setControlMode,
		"Settings_Get_CktModel": &c.circuitModel, "Settings_Get_VoltageBases": &c.voltageBases,
		"Circuit_Get_NumBuses": &c.busCount, "Circuit_Get_NumCktElements": &c.elementCount,
		"CktElement_IsOpen": &c.isOpen, "CktElement_Get_TotalPowers": &c.elementPower,
		"Generators_Set_Name": &c.selectGenerator, "Generators_Set_kW": &c.setKW, "Generators_Set_kvar": &c.setKvar,
	},
}

var macOS = native.Wheel{
	Platform: "macosx_10_13_universal2", SHA256: "511db113b30a4f979552c3c76ed520cf39acb4a7595f725465d7cda1fced8e78",
	Files: []string{"dss_python_backend/libdss_capi.dylib", "dss_python_backend/libklusolvex.dylib"},
}

func numbers[T any](get array[T], free func(**T)) []T {
	var data *T
	var sizes [4]int32
	get(&data, &sizes)
	defer free(&data)
	return append([]T(nil), unsafe.Slice(data, sizes[0])...)
}

func texts(get array[*byte]) []string {
	var data **byte
	var sizes [4]int32
	get(&data, &sizes)
	defer c.freeStrings(&data, sizes[1])
	out := make([]string, sizes[0])
	for i, p := range unsafe.Slice(data, sizes[0]) {
		n := 0
		for p != nil && *(*byte)(unsafe.Add(unsafe.Pointer(p), n)) != 0 {
			n++
		}
		out[i] = strings.Clone(unsafe.String(p, n))
	}
	return out
}

// engineError is an error in the engine's own words.
type engineError struct {
	number int32
	text   string
}

func (e engineError) Error() string { return e.text }

// The numbers of the errors that OpenDSS's own program takes for warnings.
const (
	duplicate   = 266 // a second New for one element
	outOfRounds = 485 // the controls have not come to rest
)

func is(err error, number int32) bool {
	e, ok := errors.AsType[engineError](err)
	return ok && e.number == number
}

// lastError returns and clears the error of the last call, if it had one.
func lastError() error {
	number := c.errorNumber()
	if number == 0 {
		return nil
	}
	return engineError{number, strings.Join(strings.Fields(c.errorText()), " ")}
}

func execute(command string) error {
	c.command(command)
	return lastError()
}
