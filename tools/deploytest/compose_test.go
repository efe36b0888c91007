package deploytest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/cli"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/nats-io/nats-server/v2/server"
	"sigs.k8s.io/yaml"
)

// loadCompose uses Compose's own loader, which checks the schema and the references.
func loadCompose(t *testing.T) *types.Project {
	t.Helper()
	options, err := cli.NewProjectOptions([]string{root + "/deploy/compose/compose.yaml"}, cli.WithEnv([]string{"TAILWATCH_HTTP_TOKEN=" + token}))
	check(t, err)
	project, err := options.LoadProject(t.Context())
	check(t, err)
	return project
}

// composeService has a service's files, environment and command.
func composeService(t *testing.T, name string) *container {
	t.Helper()
	project := loadCompose(t)
	service := project.Services[name]
	c := &container{t: t, files: map[string]string{}, args: service.Command, port: int(service.Ports[0].Target)}
	for _, volume := range service.Volumes {
		if volume.Type == types.VolumeTypeBind {
			c.files[volume.Target] = read(t, volume.Source)
		}
	}
	for _, secret := range service.Secrets {
		c.files["/run/secrets/"+secret.Source] = project.Environment[project.Secrets[secret.Source].Environment]
	}
	for key, value := range service.Environment {
		c.env = append(c.env, key+"="+*value)
	}
	return c
}

func composeNATS(t *testing.T) *server.Options {
	t.Helper()
	nats := composeService(t, "nats")
	options, err := server.ProcessConfigFile(write(t, t.TempDir()+"/nats.conf", nats.files[nats.args[1]]))
	check(t, err)
	return options
}

// startComposeMonitor puts brokers on loopback where the compose file has its own.
func startComposeMonitor(t *testing.T) *container {
	t.Helper()
	monitor, nats := composeService(t, "monitor"), composeNATS(t)
	check(t, json.Unmarshal([]byte(instruction(t, "CMD")), &monitor.args))
	listeners := *loadCompose(t).Services["kafka"].Environment["KAFKA_ADVERTISED_LISTENERS"]
	kafkaAddress, _, _ := strings.Cut(strings.TrimPrefix(listeners, "INTERNAL://"), ",")
	natsURL := fmt.Sprint("nats://nats:", nats.Port)

	const config = "/etc/tailwatch/tailwatch.yaml"
	requireContains(t, monitor.files[config], `"`+kafkaAddress+`"`, `"`+natsURL+`"`)
	monitor.files[config] = strings.NewReplacer(kafkaAddress, startKafka(t), natsURL, startNATS(t, nats).ClientURL()).Replace(monitor.files[config])
	monitor.start()
	monitor.awaitPage("http", "/readyz", "", "ready")
	monitor.feed()
	return monitor
}

func TestComposePublishesOnLoopbackOnly(t *testing.T) {
	for name, service := range loadCompose(t).Services {
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes %s on %q", name, port.Published, port.HostIP)
			}
		}
	}
}

func TestComposesNATSSyncsEveryWriteToAVolume(t *testing.T) {
	options := composeNATS(t)
	kept := slices.ContainsFunc(loadCompose(t).Services["nats"].Volumes, func(v types.ServiceVolumeConfig) bool {
		return v.Type == types.VolumeTypeVolume && v.Target == options.StoreDir
	})
	if !options.JetStream || !options.SyncAlways || !kept {
		t.Errorf("JetStream: %t; sync always: %t; %s is a volume: %t", options.JetStream, options.SyncAlways, options.StoreDir, kept)
	}
}

func TestComposesPrometheusHasTheRulesAndScrapesTheMonitor(t *testing.T) {
	t.Parallel()
	prometheus, monitor := composeService(t, "prometheus"), startComposeMonitor(t)
	const path = "/etc/prometheus/prometheus.yml" // where its image looks
	prometheus.mount()
	requireContains(t, run(t, promtool, "check", "config", filepath.Join(prometheus.folder, path)), fmt.Sprint(len(alertRules(t)), " rules found"))

	var config struct {
		Jobs []struct {
			Name          string `json:"job_name"`
			Path          string `json:"metrics_path"`
			Authorization map[string]string
			Static        []struct{ Targets []string } `json:"static_configs"`
		} `json:"scrape_configs"`
	}
	check(t, yaml.Unmarshal([]byte(prometheus.files[path]), &config))
	want := map[string]string{"tailwatch": "tailwatch_ready 1", "tailwatch-series": `series="ACME"`}
	for _, job := range config.Jobs {
		requireContains(t, job.Static[0].Targets[0], fmt.Sprint("monitor:", monitor.port))
		monitor.awaitPage("http", cmp.Or(job.Path, "/metrics"), prometheus.files[job.Authorization["credentials_file"]], want[job.Name])
		delete(want, job.Name)
	}
	if len(want) > 0 {
		t.Errorf("these jobs are not scraped: %v", want)
	}
}
