package io.streu.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.streu.testing.Certificate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StatefulSetTest {
    private MockKubernetesApi api;

    @BeforeEach
    void startApi(@TempDir Path folder) throws IOException {
        api = new MockKubernetesApi(folder);
    }

    @AfterEach
    void stopApi() {
        api.close();
    }

    @Test
    void onlyPodsBeyondTheReplicasAreScaledAway() throws Exception {
        api.scaleTo(3);
        assertThat(List.of(isScaledAway(2), isScaledAway(3), isScaledAway(10))).containsExactly(false, true, true);
        api.answer(200, "{'metadata':{},'spec':{'replicas':3,'ordinals':{'start':5}}}");
        assertThat(List.of(isScaledAway(7), isScaledAway(8))).containsExactly(false, true);
    }

    @Test
    void noPodIsScaledAwayWhenAllOfThemGo() throws Exception {
        api.scaleTo(0);
        assertThat(isScaledAway(3)).isFalse();
        api.answer(200, "{'metadata':{'deletionTimestamp':'2026-01-01T00:00:00Z'},'spec':{'replicas':3}}");
        assertThat(isScaledAway(3)).isFalse();
        api.answer(404, "{'kind':'Status'}");
        assertThat(isScaledAway(3)).isFalse();
    }

    @Test
    @Tag("long")
    void aBusyApiIsAskedThreeTimes() throws Exception {
        api.scaleTo(3);
        api.outages.set(4);
        assertThatThrownBy(() -> isScaledAway(3)).hasMessageEndingWith("the status is 503");
        assertThat(api.outages).hasValue(1);
        assertThat(isScaledAway(3)).isTrue();
    }

    @Test
    void anAnswerThatDecidesNothingIsAnError() throws IOException {
        for (String body : List.of("<html>", " ", "{'metadata':{},'spec':{}}")) {
            api.answer(200, body);
            assertThatThrownBy(() -> isScaledAway(3)).hasMessageEndingWith("the answer is no StatefulSet");
        }
        Files.writeString(api.serviceAccount.resolve("token"), "another");
        assertThatThrownBy(() -> isScaledAway(3)).hasMessageContainingAll("403", "needs a Role");
    }

    @Test
    void anApiWithAnotherAuthorityIsNotTrusted() {
        api.scaleTo(3);
        Certificate.make(api.serviceAccount, "ca");
        assertThatThrownBy(() -> isScaledAway(3)).hasMessageContainingAll("nothing was drained", "PKIX");
    }

    @Test
    void whatThePodLacksIsNamed() throws IOException {
        Map<String, String> variables = new HashMap<>(api.variables(3));
        variables.put("POD_NAME", "streu");
        assertThatThrownBy(() -> new StatefulSet(variables, api.serviceAccount)).hasMessageContaining("an ordinal");
        variables.remove("POD_NAME");
        assertThatThrownBy(() -> new StatefulSet(variables, api.serviceAccount))
                .hasMessageEndingWith("needs the variable POD_NAME");
        Files.delete(api.serviceAccount.resolve("token"));
        assertThatThrownBy(() -> isScaledAway(3)).hasMessageContainingAll("cannot read", "token");
    }

    private boolean isScaledAway(int ordinal) throws IOException, InterruptedException {
        return new StatefulSet(api.variables(ordinal), api.serviceAccount).isScalingPodAway();
    }
}
