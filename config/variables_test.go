package config

import (
	"reflect"
	"strings"
	"testing"
)

func TestForeignVariablesAreLeftAlone(t *testing.T) {
	path := writeFile(t, "p.yaml", sample)
	want, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	for name, value := range map[string]string{
		"PORT": "tcp://127.0.0.1:7070", "PORT_7070_TCP_ADDR": "127.0.0.1", "SERVICE_HOST": "127.0.0.1", "HOME": "/opt/geohost",
		"VERSION": "1", "DATA": "/srv/data", "DATA_DIR": "/srv", "DATE": "today", "JOBS": "4", "JOB": "7", "ORACLE": "people",
		"PLUGINS": "/opt/plugins", "PLUGIN_HOME": "/opt", "LOG_FILE": "log", "DB__HOST": "db", "": "x",
		"KERNEL": "x", "PLUGIN_PATH": "x", "PLUGIN_COOKIE": "x",
	} {
		t.Setenv(envPrefix+name, value)
	}
	if got, err := Load(path); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestMistakenVariablesAreRefused(t *testing.T) {
	for name, value := range map[string]string{
		"GEOHOST_LOGLEVEL": "info", "GEOHOST_JOB__0__OUT": "a.csv", "GEOHOST_JOBS__0__OUTPUT": "a.csv", "GEOHOST_DATA": "{a: ", "GEOHOST_THREADS": "many",
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(name, value)
			if _, err := Load(writeFile(t, "p.yaml", sample)); err == nil || !strings.HasPrefix(err.Error(), name+": ") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestAVariableSetsAWholeSection(t *testing.T) {
	t.Setenv("GEOHOST_DATA", "a: {points: [[1]]}")
	if p := mustLoad(t, "p.yaml", ""); len(p.Data["a"].Points) != 1 {
		t.Errorf("got %+v", p)
	}
}
