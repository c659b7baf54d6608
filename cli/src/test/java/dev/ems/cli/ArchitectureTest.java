package dev.ems.cli;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.ems");
    private static final String ENGINES = "dev.ems..engine..";

    @Test
    void enginesHaveNoSocketsFilesThreadsOrFrameworks() {
        noClasses()
                .that()
                .resideInAPackage(ENGINES)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "org.springframework..",
                        "com.hazelcast..",
                        "io.netty..",
                        "io.grpc..",
                        "org.slf4j..",
                        "java.sql..",
                        "java.nio.channels..",
                        "java.nio.file..",
                        "dev.ems.platform..")
                .orShould()
                .dependOnClassesThat()
                .haveNameMatching(
                        "java\\.lang\\.Thread|java\\.util\\.Timer|java\\.net\\.\\w*Socket|java\\.util\\.concurrent\\.\\w*Executor\\w*")
                .check(CLASSES);
    }

    @Test
    void enginesReadNoClockAndMakeNoChanceOfTheirOwn() {
        Pattern forbidden = Pattern.compile(
                "java\\.lang\\.System\\.(nanoTime|currentTimeMillis).*|java\\.time\\.\\w+\\.now.*|java\\.lang\\.Math\\.random.*|.*(SecureRandom|ThreadLocalRandom).*|.*Random\\.<init>\\(\\)");
        noClasses()
                .that()
                .resideInAPackage(ENGINES)
                .should()
                .callCodeUnitWhere(describe(
                        "it is a clock or unseeded chance",
                        call -> forbidden
                                .matcher(call.getTarget().getFullName())
                                .matches()))
                .check(CLASSES);
    }

    @Test
    void noPackagesDependOnEachOtherInACycle() {
        slices().matching("dev.ems.(**)").should().beFreeOfCycles().check(CLASSES);
    }

    /** It is to be compiled for browsers and for Android. */
    @Test
    void theClientEngineUsesNoReflectionAndNoNetworkTypes() {
        noClasses()
                .that()
                .resideInAPackage("dev.ems.client.internal.engine..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.net..", "java.lang.reflect..")
                .check(CLASSES);
    }

    @Test
    void whatAGameLinksBringsNoServerLibraries() {
        noClasses()
                .that()
                .resideInAnyPackage("dev.ems.game..", "dev.ems.protocol..", "dev.ems.client..", "dev.ems.sim..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.springframework..", "com.hazelcast..", "dev.ems.platform..")
                .check(CLASSES);
    }

    @Test
    void theExamplesUseOnlyThePublicApi() {
        noClasses()
                .that()
                .resideInAnyPackage("dev.ems.examples..", "dev.ems.cli.play..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("dev.ems..internal..")
                .check(CLASSES);
    }
}
