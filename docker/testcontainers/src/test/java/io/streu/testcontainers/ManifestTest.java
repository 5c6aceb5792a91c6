package io.streu.testcontainers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kubernetes.client.openapi.models.V1Container;
import io.kubernetes.client.openapi.models.V1ContainerPort;
import io.kubernetes.client.openapi.models.V1EnvVar;
import io.kubernetes.client.openapi.models.V1PodDisruptionBudget;
import io.kubernetes.client.openapi.models.V1PodSpec;
import io.kubernetes.client.openapi.models.V1PolicyRule;
import io.kubernetes.client.openapi.models.V1Role;
import io.kubernetes.client.openapi.models.V1RoleBinding;
import io.kubernetes.client.openapi.models.V1Service;
import io.kubernetes.client.openapi.models.V1ServiceAccount;
import io.kubernetes.client.openapi.models.V1ServiceSpec;
import io.kubernetes.client.openapi.models.V1StatefulSet;
import io.kubernetes.client.openapi.models.V1StatefulSetSpec;
import io.kubernetes.client.openapi.models.V1VolumeMount;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks {@code kubernetes.yaml} against the schema, and its objects against each other. It needs no Kubernetes and no Docker. */
class ManifestTest {
    private static final String NAME = "streu";

    private final String yaml = Files.readString(Path.of("../kubernetes.yaml"));
    private final Manifest manifest = new Manifest(yaml);
    private final V1StatefulSetSpec set =
            manifest.named(V1StatefulSet.class, NAME).getSpec();
    private final V1PodSpec pod = set.getTemplate().getSpec();
    private final V1Container container = pod.getContainers().get(0);
    private final Map<String, Integer> ports = container.getPorts().stream()
            .collect(Collectors.toMap(V1ContainerPort::getName, V1ContainerPort::getContainerPort));

    ManifestTest() throws IOException {}

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            readOnlyRootFilesystem:   | readOnlyRootFileSystem:  | `readOnlyRootFileSystem` in the JSON string is not defined
            ', mountPath: /data'      | ''                       | required field `mountPath`
            replicas: 3               | replicas: three          | three
            replicas: 3               | replicas: "3"            | StatefulSet.spec.replicas
            enableServiceLinks: false | enableServiceLinks: nope | template.spec.enableServiceLinks
            verbs: [get]              | verbs: get               | `verbs` to be an array
            minReadySeconds:          | replicas:                | duplicate key replicas
            policy/v1                 | policy/v2                | policy/v2
            """)
    void aMistakeIsCaught(String right, String wrong, String complaint) {
        assertThatThrownBy(() -> new Manifest(yaml.replace(right, wrong))).hasMessageContaining(complaint);
    }

    @Test
    void everySelectorMatchesThePods() {
        Map<String, String> labels = set.getTemplate().getMetadata().getLabels();
        assertThat(labels).isNotEmpty();
        assertThat(List.of(
                        set.getSelector().getMatchLabels(),
                        pod.getTopologySpreadConstraints()
                                .get(0)
                                .getLabelSelector()
                                .getMatchLabels(),
                        manifest.named(V1PodDisruptionBudget.class, NAME)
                                .getSpec()
                                .getSelector()
                                .getMatchLabels(),
                        manifest.named(V1Service.class, NAME).getSpec().getSelector(),
                        manifest.named(V1Service.class, set.getServiceName())
                                .getSpec()
                                .getSelector()))
                .containsOnly(labels);
    }

    @Test
    void servicesAndProbesUseThePortsOfTheImage() throws IOException {
        assertThat(Files.readAllLines(Path.of("../Dockerfile")))
                .contains("EXPOSE " + ports.get("client") + " " + ports.get("http") + " " + ports.get("cluster"));
        assertThat(manifest.all(V1Service.class))
                .flatExtracting(service -> service.getSpec().getPorts())
                .isNotEmpty()
                .allSatisfy(port ->
                        assertThat(ports).containsEntry(port.getTargetPort().getStrValue(), port.getPort()));
        assertThat(Stream.of(container.getStartupProbe(), container.getReadinessProbe(), container.getLivenessProbe()))
                .map(probe -> probe.getHttpGet().getPort() + probe.getHttpGet().getPath())
                .containsExactly("http/health", "http/ready", "http/health");
    }

    @Test
    void nodesFindEachOtherBeforeTheyAreReady() {
        V1ServiceSpec peers =
                manifest.named(V1Service.class, set.getServiceName()).getSpec();
        assertThat(peers.getClusterIP()).isEqualTo("None");
        assertThat(peers.getPublishNotReadyAddresses()).isTrue();
        assertThat(set.getPodManagementPolicy()).isEqualTo("Parallel");
        assertThat(container.getArgs())
                .contains(
                        "--join=" + set.getServiceName() + ":" + ports.get("client"),
                        "--peer-address=$(POD_NAME)." + set.getServiceName() + ".$(POD_NAMESPACE).svc");
        assertThat(number("--cluster-expect", container.getArgs()))
                .isBetween(set.getReplicas() / 2 + 1, set.getReplicas());
    }

    @Test
    void variablesAndVolumesAreDeclared() {
        assertThat(matches("\\$\\((\\w+)\\)", container.getArgs()))
                .isNotEmpty()
                .isSubsetOf(container.getEnv().stream().map(V1EnvVar::getName).toList());
        assertThat(set.getVolumeClaimTemplates())
                .map(claim -> claim.getMetadata().getName())
                .isEqualTo(container.getVolumeMounts().stream()
                        .map(V1VolumeMount::getName)
                        .toList());
    }

    @Test
    void thePodsMayGetTheirStatefulSetAndNothingElse() {
        V1ServiceAccount account = manifest.named(V1ServiceAccount.class, pod.getServiceAccountName());
        V1RoleBinding binding = manifest.named(V1RoleBinding.class, NAME);
        assertThat(binding.getSubjects())
                .map(subject -> subject.getKind() + " " + subject.getName())
                .containsExactly(account.getKind() + " " + account.getMetadata().getName());
        assertThat(manifest.named(V1Role.class, binding.getRoleRef().getName()).getRules())
                .containsExactly(new V1PolicyRule()
                        .addApiGroupsItem("apps")
                        .addResourcesItem("statefulsets")
                        .addResourceNamesItem(NAME)
                        .addVerbsItem("get"));
    }

    @Test
    void theGracePeriodOutlastsTheHookAndTheHandover() {
        List<String> hook = container.getLifecycle().getPreStop().getExec().getCommand();
        assertThat(String.join(" ", hook)).contains("streu drain --if-scaled-down");
        assertThat(pod.getTerminationGracePeriodSeconds())
                .isGreaterThan((long) number("--timeout", hook) + number("--shutdown-timeout", container.getArgs()));
    }

    private static int number(String flag, List<String> words) {
        return Integer.parseInt(matches(flag + "=(\\d+)", words).get(0));
    }

    private static List<String> matches(String regex, List<String> words) {
        return Pattern.compile(regex)
                .matcher(String.join(" ", words))
                .results()
                .map(match -> match.group(1))
                .toList();
    }
}
