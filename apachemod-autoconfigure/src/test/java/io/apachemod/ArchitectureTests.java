package io.apachemod;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceRule;
import org.junit.jupiter.api.Test;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

class ArchitectureTests {

	private static final List<List<String>> LAYERS = List.of(List.of("test"), List.of("autoconfigure"), List.of("mod"),
			List.of("support.internal.httpd"), List.of("webflux", "servlet"), List.of("support.internal.limits"),
			List.of("engine"), List.of("hook", "filter", "expr"),
			List.of("support.internal.request", "support.internal.response", "support.internal.tls",
					"support.internal.url"),
			List.of("request"), List.of("config"), List.of("bucket", "pool"),
			List.of("support.internal.threads", "support.internal.net"));

	private static final int MOST_FILES = 25;

	private static final JavaClasses MAIN = new ClassFileImporter()
		.withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
		.importPackages("io.apachemod");

	@Test
	void importsPointDown() {
		assertOrder("io.apachemod", LAYERS);
		noClasses().should().resideOutsideOfPackages(packages("io.apachemod", LAYERS)).check(MAIN);
	}

	/** Each layer may use those after it, and none before it. */
	private static void assertOrder(String parent, List<List<String>> layers) {
		for (int layer = 1; layer < layers.size(); layer++) {
			noClasses().that()
				.resideInAnyPackage(packages(parent, layers.subList(layer, layer + 1)))
				.should()
				.dependOnClassesThat()
				.resideInAnyPackage(packages(parent, layers.subList(0, layer)))
				.check(MAIN);
		}
	}

	/**
	 * Every package below the parent is one of the rooms, and imports point down their
	 * list.
	 */
	private static void assertRooms(String parent, String... rooms) {
		List<List<String>> layers = Stream.of(rooms).map(List::of).toList();
		assertOrder(parent, layers);
		classes().that()
			.resideInAPackage(parent + ".*..")
			.should()
			.resideInAnyPackage(packages(parent, layers))
			.check(MAIN);
	}

	private static String[] packages(String parent, List<List<String>> layers) {
		return layers.stream().flatMap(List::stream).map((name) -> parent + "." + name + "..").toArray(String[]::new);
	}

	@Test
	void roomsOfTheConfigurationImportOneWay() {
		assertRooms("io.apachemod.config.internal", "files", "properties", "conf", "directives", "scope", "text");
	}

	@Test
	void roomsOfTheEngineImportOneWay() {
		assertRooms("io.apachemod.engine.internal", "cycle", "phase", "record", "trace", "chain", "transport");
	}

	@Test
	void adapterSeesOnlyTheEngineAndItsTransport() {
		noClasses().that()
			.resideInAnyPackage("io.apachemod.webflux..", "io.apachemod.servlet..")
			.should()
			.dependOnClassesThat(
					resideInAPackage("io.apachemod.engine.internal.*..").and(resideOutsideOfPackages("..transport")))
			.check(MAIN);
	}

	@Test
	void onlyOneRoomOfTheServletAdapterKnowsTomcatAndJetty() {
		assertOrder("io.apachemod.servlet.internal", List.of(List.of("detached", "dispatch"), List.of("body"),
				List.of("request", "response"), List.of("container"), List.of("thread")));
		noClasses().that()
			.resideOutsideOfPackage("io.apachemod.servlet.internal.container..")
			.should()
			.dependOnClassesThat()
			.resideInAnyPackage("org.apache.catalina..", "org.apache.coyote..", "org.apache.tomcat..",
					"org.eclipse.jetty..")
			.check(MAIN);
	}

	@Test
	void onlyOneRoomOfTheAdapterKnowsReactorNetty() {
		assertRooms("io.apachemod.webflux.internal", "netty", "dispatch", "codec", "server");
		noClasses().that(resideInAPackage("io.apachemod.webflux..").and(resideOutsideOfPackages("..netty")))
			.should()
			.dependOnClassesThat()
			.resideInAnyPackage("..netty..")
			.check(MAIN);
	}

	/** A Spring MVC application has no Netty jar, unless it uses the proxy. */
	@Test
	void onlyItsAdapterAndTheProxyNeedNetty() {
		noClasses().that()
			.resideOutsideOfPackages("io.apachemod.webflux.internal.netty", "io.apachemod.mod.proxy..")
			.and()
			.haveNameNotMatching(".*\\.net\\.ChannelStream.*")
			.should()
			.dependOnClassesThat()
			.resideInAnyPackage("io.netty..", "reactor.netty..")
			.check(MAIN);
	}

	/** An application has the jars of one stack only. */
	@Test
	void eachStackIsKnownOnlyToItsAdapterAndItsWiring() {
		assertOnly(
				"io\\.apachemod\\.(servlet\\..*|autoconfigure\\.(Servlet|Mvc).*|test\\.(ServletStack|FragmentedRequest).*)",
				"jakarta.servlet..", "org.springframework.web.servlet..", "org.springframework.boot..servlet..",
				"org.springframework.boot.webmvc..", "io.apachemod.servlet..");
		assertOnly("io\\.apachemod\\.(webflux\\..*|autoconfigure\\.WebFlux.*|test\\.ReactiveStack)",
				"org.springframework.web.reactive..", "org.springframework.boot.webflux..",
				"org.springframework.boot.reactor..");
	}

	private static void assertOnly(String users, String... packages) {
		noClasses().that()
			.haveNameNotMatching(users)
			.should()
			.dependOnClassesThat()
			.resideInAnyPackage(packages)
			.check(MAIN);
	}

	@Test
	void roomsOfCompressionImportOneWay() {
		assertRooms("io.apachemod.mod.compress.internal", "response", "request", "coding", "settings");
	}

	/**
	 * The root of a module holds both its public types, which its rooms use, and its
	 * auto-configuration, which uses its rooms. That is no cycle, nor is the like in
	 * {@code config}.
	 */
	@Test
	void noPackagesFormACycle() {
		List<String> roots = new ArrayList<>(List.of("io.apachemod.config"));
		modules().forEach((module) -> roots.add(module.getName()));
		SliceRule rule = slices().matching("io.apachemod.(**)").should().beFreeOfCycles();
		for (String root : roots) {
			rule = rule.ignoreDependency(resideInAPackage(root), resideInAPackage(root + ".internal.."));
		}
		rule.check(MAIN);
	}

	private static Set<JavaPackage> modules() {
		return MAIN.getPackage("io.apachemod.mod").getSubpackages();
	}

	@Test
	void everyPackageSaysItsJobAndIsNullMarked() throws IOException {
		for (Path directory : filesByPackage().keySet()) {
			assertThat(directory.resolve("package-info.java")).content()
				.containsPattern("(?s)^/\\*\\*\\s.*\\w \\w.*\\.\\s.*\\*/\\s+@NullMarked\\s+package ");
		}
	}

	/** {@code hook} is a list of equals, and may be longer. */
	@Test
	void noPackageIsCrowded() throws IOException {
		Map<Path, Long> files = filesByPackage();
		files.remove(Path.of("src/main/java/io/apachemod/hook"));
		assertThat(files).allSatisfy(
				(directory, count) -> assertThat(count).as("Files in %s", directory).isLessThanOrEqualTo(MOST_FILES));
	}

	private static Map<Path, Long> filesByPackage() throws IOException {
		try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
			return files.filter(Files::isRegularFile)
				.collect(Collectors.groupingBy(Path::getParent, TreeMap::new, Collectors.counting()));
		}
	}

	@Test
	void modulesUseNoInternalsButTheirOwnAndSupport() {
		for (JavaPackage module : modules()) {
			String own = module.getName() + "..";
			noClasses().that()
				.resideInAPackage(own)
				.should()
				.dependOnClassesThat(resideInAPackage("io.apachemod..internal..")
					.and(resideOutsideOfPackages(own, "io.apachemod.support..")))
				.check(MAIN);
			noClasses().that()
				.resideOutsideOfPackage(own)
				.should()
				.dependOnClassesThat()
				.resideInAPackage(module.getName() + ".internal..")
				.check(MAIN);
		}
	}

	@Test
	void modulesDoNotUseEachOther() {
		slices().matching("io.apachemod.mod.(*)..")
			.should()
			.notDependOnEachOther()
			.ignoreDependency(resideInAPackage("..mod.dbd"), resideInAPackage("..mod.auth"))
			.check(MAIN);
	}

	@Test
	void onlyTheAdapterKnowsTheWebServer() {
		noClasses().that()
			.resideOutsideOfPackages("io.apachemod.webflux..", "io.apachemod.servlet..", "io.apachemod.test..")
			.should()
			.dependOnClassesThat()
			.haveNameMatching(
					"reactor\\.netty\\.http\\.server\\..*|org\\.springframework\\.http\\.server\\.(?!PathContainer).*|.*\\.(WebFilter|ServerWebExchange)")
			.check(MAIN);
	}

}
