package io.apachemod;

import java.util.List;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

class ArchitectureTests {

	private static final List<List<String>> LAYERS = List.of(List.of("test"), List.of("autoconfigure"), List.of("mod"),
			List.of("webflux"), List.of("engine"), List.of("hook", "filter", "expr"), List.of("request"),
			List.of("config"), List.of("bucket", "pool"));

	private static final JavaClasses MAIN = new ClassFileImporter()
		.withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
		.importPackages("io.apachemod");

	@Test
	void importsPointDown() {
		for (int layer = 1; layer < LAYERS.size(); layer++) {
			noClasses().that()
				.resideInAnyPackage(packages(LAYERS.subList(layer, layer + 1)))
				.should()
				.dependOnClassesThat()
				.resideInAnyPackage(packages(LAYERS.subList(0, layer)))
				.check(MAIN);
		}
		noClasses().should().resideOutsideOfPackages(packages(LAYERS)).check(MAIN);
	}

	private static String[] packages(List<List<String>> layers) {
		return layers.stream()
			.flatMap(List::stream)
			.map((name) -> "io.apachemod." + name + "..")
			.toArray(String[]::new);
	}

	@Test
	void noPackagesFormACycle() {
		slices().matching("io.apachemod.(**)").should().beFreeOfCycles().check(MAIN);
	}

	@Test
	void modulesUseOnlyWhatAUsersModuleHas() {
		noClasses().that()
			.resideInAPackage("io.apachemod.mod..")
			.should()
			.dependOnClassesThat()
			.resideInAPackage("io.apachemod..internal..")
			.check(MAIN);
		slices().matching("io.apachemod.mod.(*)..")
			.should()
			.notDependOnEachOther()
			.ignoreDependency(resideInAPackage("..mod.dbd"), resideInAPackage("..mod.auth"))
			.check(MAIN);
	}

	@Test
	void onlyTheAdapterKnowsTheWebServer() {
		noClasses().that()
			.resideOutsideOfPackages("io.apachemod.webflux..", "io.apachemod.test..")
			.should()
			.dependOnClassesThat()
			.haveNameMatching(
					"reactor\\.netty\\.http\\.server\\..*|org\\.springframework\\.http\\.server\\.(?!PathContainer).*|.*\\.(WebFilter|ServerWebExchange)")
			.check(MAIN);
	}

}
