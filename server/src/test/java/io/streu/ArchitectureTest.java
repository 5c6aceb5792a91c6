package io.streu;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.streu.memory.Bytes;
import io.streu.memory.Heap;
import io.streu.memory.Memory;
import io.streu.persistence.rdb.SnapshotFile;
import io.streu.report.Report;
import io.streu.store.Records;
import io.streu.store.Shard;
import io.streu.store.Stripe;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    /** The rows of the table in {@code docs/architecture.md}. A package may use those of its own row and of the rows before it. */
    private static final List<List<String>> ROWS = Stream.of(
                    "memory hash placement",
                    "table table.strategy",
                    "store",
                    "store.eviction store.maintenance",
                    "persistence.*",
                    "cluster cluster.*",
                    "acl session",
                    "command command.*",
                    "type.*",
                    "commands.* script script.*",
                    "net report http",
                    "options node",
                    "",
                    "shell lab cli")
            .map(row -> Stream.of(row.split(" ", -1))
                    .map(name -> name.isEmpty() ? "io.streu" : "io.streu." + name)
                    .toList())
            .toList();

    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importUrl(StreuServer.class.getProtectionDomain().getCodeSource().getLocation());

    @Test
    void everyPackageHasARowAndATour() {
        classes().should().resideInAnyPackage(rows(0, ROWS.size())).check(CLASSES);
        assertThat(CLASSES)
                .allSatisfy(type -> assertThat(type.getPackage().isAnnotatedWith(NullMarked.class))
                        .as(type.getPackageName())
                        .isTrue());
    }

    @Test
    void noPackageUsesALaterRow() {
        for (int row = 1; row < ROWS.size(); row++) {
            forbid(rows(row - 1, row), rows(row, ROWS.size()));
        }
    }

    @Test
    void noPackagesUseEachOtherInACircle() {
        slices().matching("io.(**)").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void commandsOfNoTypeKnowNoType() {
        forbid(new String[] {"io.streu.commands.*"}, "io.streu.type.*");
    }

    /** MIGRATE is the exception, since it is a client of another server. */
    @Test
    void theStoreKnowsNoProtocolAndCommandsNoSocket() {
        forbid(rows(0, rowOf("session")), "io.streu.protocol");
        noClasses()
                .that()
                .resideInAnyPackage(rows(0, rowOf("net")))
                .and()
                .resideOutsideOfPackage("io.streu.cluster.transport")
                .and()
                .doNotHaveFullyQualifiedName("io.streu.commands.migrate.TargetConnection")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.netty..", "java.net..", "org.apache.ratis..")
                .check(CLASSES);
    }

    @Test
    void theSnapshotStreamKnowsNoFile() {
        noClasses()
                .that()
                .resideInAPackage("io.streu.persistence.*")
                .and()
                .doNotBelongToAnyOf(SnapshotFile.class)
                .should()
                .dependOnClassesThat()
                .resideInAPackage("java.nio.file..")
                .check(CLASSES);
    }

    /** The bindings to Lua and to sockets are excepted, since they hand addresses to native code. */
    @Test
    void addressesStayInTheStoreAndTheEncodings() {
        noClasses()
                .that()
                .resideOutsideOfPackages(rows(0, rowOf("persistence.*")))
                .and()
                .haveNameNotMatching("io.streu.(type.*(?<!Commands)|script.lua.*|net.DirectSocket)")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Memory.class, Heap.class, Records.class, Shard.class, Stripe.class)
                .orShould()
                .callMethod(Bytes.class, "address")
                .check(CLASSES);
        forbid(rows(0, ROWS.size()), "sun.misc");
    }

    /** These libraries are optional dependencies, which a project that embeds the server does not get. */
    @Test
    void onlyTheToolsUseTheirLibraries() {
        noClasses()
                .that()
                .resideInAnyPackage(rows(0, rowOf("shell")))
                .and()
                .doNotBelongToAnyOf(Report.class)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "picocli..",
                        "org.jline..",
                        "me.tongfei..",
                        "org.apache.commons.csv..",
                        "org.apache.commons.io..",
                        "org.apache.commons.math3..")
                .check(CLASSES);
    }

    private static int rowOf(String name) {
        return IntStream.range(0, ROWS.size())
                .filter(row -> ROWS.get(row).contains("io.streu." + name))
                .findFirst()
                .orElseThrow();
    }

    private static String[] rows(int from, int to) {
        return ROWS.subList(from, to).stream().flatMap(List::stream).toArray(String[]::new);
    }

    private static void forbid(String[] users, String... used) {
        noClasses()
                .that()
                .resideInAnyPackage(users)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(used)
                .check(CLASSES);
    }
}
