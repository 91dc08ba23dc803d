package io.apachemod.mod.auth;

import java.io.UncheckedIOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Regex;
import io.apachemod.config.Setting;
import io.apachemod.config.WatchedFile;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.threads.FileWork;

/**
 * The provider {@code file}, and {@code Require group}: files as htpasswd and htdigest
 * write them.
 */
final class UserFiles implements PasswordProvider, DigestProvider {

	/** For each user, the fields after the name on each line. */
	static final Setting<Optional<WatchedFile<Map<String, List<List<String>>>>>> USERS = file("auth.user-file",
			UserFiles::users)
		.directive("AuthUserFile")
		.help("The file of users, as htpasswd or htdigest writes it.");

	static final Setting<Optional<WatchedFile<Map<String, Set<String>>>>> GROUPS = file("auth.group-file",
			UserFiles::groups)
		.directive("AuthGroupFile")
		.help("The file of groups, with lines such as 'admins: ann bob'.");

	private static final Log logger = LogFactory.getLog(UserFiles.class);

	private static final Pattern MEMBER = Pattern.compile("\"([^\"]*+)\"|'([^']*+)'|(\\S++)");

	private final Passwords passwords;

	UserFiles(Passwords passwords) {
		this.passwords = passwords;
	}

	private static <T> Setting<Optional<WatchedFile<T>>> file(String property, Function<Stream<String>, T> parser) {
		return Setting
			.<Optional<WatchedFile<T>>>value(property, Optional.empty(),
					(line) -> Optional.of(new WatchedFile<>(line.context().resolve(line.get(0)),
							(lines) -> parser.apply(lines.map(String::strip)
								.filter((text) -> !text.startsWith("#") && text.contains(":"))))))
			.override(OverrideClass.AUTH_CONFIG);
	}

	private static Map<String, List<List<String>>> users(Stream<String> lines) {
		return lines.map((line) -> List.of(line.split(":", -1)))
			.collect(Collectors.groupingBy((fields) -> fields.get(0),
					Collectors.mapping((fields) -> fields.subList(1, fields.size()), Collectors.toList())));
	}

	private static Map<String, Set<String>> groups(Stream<String> lines) {
		Map<String, Set<String>> members = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
		lines.map((line) -> line.split(":", 2))
			.forEach((parts) -> MEMBER.matcher(parts[1])
				.results()
				.forEach((member) -> members.computeIfAbsent(parts[0].strip(), (absent) -> new HashSet<>())
					.add(Regex.group(member, 1) + Regex.group(member, 2) + Regex.group(member, 3))));
		return members;
	}

	@Override
	public String name() {
		return "file";
	}

	@Override
	public int version() {
		return BUILT_IN;
	}

	@Override
	public Mono<Boolean> check(Request request, String user, String password) {
		return linesOf(request, user).next().flatMap((fields) -> this.passwords.matches(password, fields.get(0)));
	}

	@Override
	public Mono<String> hash(Request request, String user, String realm) {
		return linesOf(request, user).filter((fields) -> fields.size() > 1 && fields.get(0).equals(realm))
			.next()
			.map((fields) -> fields.get(1));
	}

	private static Flux<List<String>> linesOf(Request request, String user) {
		WatchedFile<Map<String, List<List<String>>>> file = request.config()
			.get(USERS)
			.orElseThrow(() -> new IllegalStateException("The provider 'file' needs an AuthUserFile here"));
		return Mono.fromSupplier(file::get)
			.subscribeOn(FileWork.SCHEDULER)
			.flatMapIterable((users) -> users.getOrDefault(user, List.of()));
	}

	static Requirement group(Directive line) {
		Function<Request, List<String>> names = Requirement.names(line);
		return Requirement.ofUser((request, user) -> Outcome.blocking(() -> {
			try {
				Map<String, Set<String>> members = request.config()
					.get(GROUPS)
					.orElseThrow(() -> new IllegalStateException("There is no AuthGroupFile here"))
					.get();
				return Requirement.grantedIf(names.apply(request)
					.stream()
					.anyMatch((group) -> members.getOrDefault(group, Set.of()).contains(user)));
			}
			catch (UncheckedIOException | IllegalStateException ex) {
				logger.error("Cannot check " + line.context().place() + ": " + ex.getMessage());
				return Requirement.UNKNOWN;
			}
		}));
	}

}
