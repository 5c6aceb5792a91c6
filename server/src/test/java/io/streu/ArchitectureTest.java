package io.streu;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.streu.memory.Bytes;
import io.streu.memory.Heap;
import io.streu.memory.Memory;
import io.streu.persistence.rdb.SnapshotFile;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    /** Each package may use those before it. */
    private static final List<String> LAYERS = Stream.of(
                    ".memory",
                    ".hash",
                    ".placement",
                    ".table",
                    ".store",
                    ".snapshot",
                    ".cluster",
                    ".command",
                    ".peer",
                    ".net",
                    ".report",
                    ".http",
                    ".options",
                    "",
                    ".shell",
                    ".lab",
                    ".cli")
            .map(name -> "io.streu" + name)
            .toList();

    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages(LAYERS);

    @Test
    void everyPackageHasALayer() {
        assertThat(CLASSES.stream()
                        .map(type -> type.getPackageName())
                        .filter(name -> !name.equals("io.streu.protocol") && !name.equals("io.streu.client"))
                        .distinct())
                .containsExactlyInAnyOrderElementsOf(LAYERS);
    }

    @Test
    void noPackageUsesALaterOne() {
        for (int layer = 0; layer < LAYERS.size() - 1; layer++) {
            forbid(
                    LAYERS.subList(layer, layer + 1),
                    LAYERS.subList(layer + 1, LAYERS.size()).toArray(String[]::new));
        }
    }

    @Test
    void theStoreKnowsNoProtocolAndCommandsNoSocket() {
        forbid(LAYERS.subList(0, LAYERS.indexOf("io.streu.command")), "io.streu.protocol");
        forbid(LAYERS.subList(0, LAYERS.indexOf("io.streu.peer")), "io.netty..", "java.net..", "org.apache.ratis..");
    }

    @Test
    void theSnapshotStreamKnowsNoFile() {
        noClasses()
                .that()
                .resideInAPackage("io.streu.snapshot")
                .and()
                .doNotBelongToAnyOf(SnapshotFile.class)
                .should()
                .dependOnClassesThat()
                .resideInAPackage("java.nio.file..")
                .check(CLASSES);
    }

    @Test
    void addressesStayInTheStore() {
        String[] below = LAYERS.subList(0, LAYERS.indexOf("io.streu.snapshot")).toArray(String[]::new);
        noClasses()
                .that()
                .resideOutsideOfPackages(below)
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Memory.class, Heap.class)
                .orShould()
                .callMethod(Bytes.class, "address")
                .check(CLASSES);
        forbid(LAYERS, "sun.misc");
    }

    private static void forbid(List<String> users, String... used) {
        noClasses()
                .that()
                .resideInAnyPackage(users.toArray(String[]::new))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(used)
                .check(CLASSES);
    }
}
