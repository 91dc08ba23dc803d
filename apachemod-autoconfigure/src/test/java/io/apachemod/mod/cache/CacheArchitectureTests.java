package io.apachemod.mod.cache;

import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

class CacheArchitectureTests {

	private static final String ROOT = "io.apachemod.mod.cache";

	private static final String INTERNAL = ROOT + ".internal";

	private static final JavaClasses CACHE = new ClassFileImporter()
		.withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
		.importPackages(ROOT);

	private static final DescribedPredicate<JavaClass> PUBLIC_TYPES = belongToAnyOf(CacheEntry.class,
			CacheKeyPart.class, CachePurger.class, CacheStore.class, Purge.class);

	/** The root package stands at two places, so its classes are named. */
	private static final List<DescribedPredicate<JavaClass>> LAYERS = List.of(
			belongToAnyOf(CacheAutoConfiguration.class), rooms("flow"), rooms("delivery", "tiers"),
			rooms("lease", "arrival", "quota"), rooms("store.registry"),
			rooms("store.memory", "store.disk", "store.redis"), rooms("link"), rooms("store"),
			PUBLIC_TYPES.or(rooms("bridge")), rooms("format"), rooms("rules"), rooms("key"),
			resideInAPackage(INTERNAL));

	private static DescribedPredicate<JavaClass> rooms(String... names) {
		return resideInAnyPackage(Stream.of(names).map((name) -> INTERNAL + "." + name).toArray(String[]::new));
	}

	@Test
	void importsPointDown() {
		for (int layer = 1; layer < LAYERS.size(); layer++) {
			noClasses().that(LAYERS.get(layer))
				.should()
				.dependOnClassesThat(DescribedPredicate.or(LAYERS.subList(0, layer)))
				.check(CACHE);
		}
	}

	@Test
	void everyClassIsInALayer() {
		assertThat(CACHE.stream().filter((type) -> !type.getSimpleName().equals("package-info")))
			.allMatch(DescribedPredicate.or(LAYERS));
	}

	@Test
	void storesDoNotUseEachOther() {
		slices().matching(INTERNAL + ".store.(*)")
			.should()
			.notDependOnEachOther()
			.ignoreDependency(rooms("store.registry"), DescribedPredicate.alwaysTrue())
			.check(CACHE);
	}

	@Test
	void rulesDoNoIoAndAreGivenTheTime() {
		noClasses().that(rooms("rules", "key"))
			.should()
			.dependOnClassesThat(resideInAnyPackage("reactor..", "java.io..", "java.nio.file..", "java.nio.channels..")
				.or(belongToAnyOf(Clock.class)))
			.orShould()
			.callMethod(Instant.class, "now")
			.orShould()
			.callMethod(System.class, "currentTimeMillis")
			.check(CACHE);
	}

	@Test
	void publicTypesShowNothingInternal() {
		assertThat(CACHE.that(resideInAPackage(ROOT))
			.stream()
			.flatMap((type) -> type.getMembers().stream())
			.filter((member) -> member.getModifiers().contains(JavaModifier.PUBLIC))
			.flatMap((member) -> member.getAllInvolvedRawTypes().stream())).isNotEmpty()
			.noneMatch(resideInAPackage(INTERNAL + ".."));
	}

}
