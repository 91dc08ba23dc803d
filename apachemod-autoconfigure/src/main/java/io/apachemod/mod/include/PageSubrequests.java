package io.apachemod.mod.include;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

import reactor.core.publisher.Mono;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.bucket.Bucket;
import io.apachemod.config.CoreSettings;
import io.apachemod.expr.Escapes;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;
import io.apachemod.support.internal.threads.FileWork;

/** The subrequests of one page. */
final class PageSubrequests {

	/** Depth alone is no bound: a page can include itself many times on each level. */
	private static final PoolKey<AtomicInteger> SUBREQUESTS = PoolKey.of("subrequests of server-side includes");

	private final Request page;

	private final boolean textOnly;

	private final PageVariables variables;

	private final PageOutput output;

	PageSubrequests(Request page, boolean textOnly, PageVariables variables, PageOutput output) {
		this.page = page;
		this.textOnly = textOnly;
		this.variables = variables;
		this.output = output;
	}

	void countSubrequest() {
		Request root = this.page.root();
		int count = root.pool().computeIfAbsent(SUBREQUESTS, AtomicInteger::new).incrementAndGet();
		Assert.state(count <= root.config().get(IncludeSettings.MAX_SUBREQUESTS),
				"The page needs more than apachemod.ssi.max-subrequests");
	}

	/**
	 * Passes a part on. It fails with a {@link MissingException} if nothing of the part
	 * has been passed; after any other failure the page must not go on.
	 */
	Mono<Void> include(Tag.Attribute attribute) {
		return lookUp(attribute).flatMap((part) -> {
			Request request = part.request();
			String type = request.fileHeaders().mediaType();
			if (this.textOnly && !type.isEmpty() && !type.startsWith("text/")) {
				return refuse(request, "is no text, which IncludesNOEXEC asks for");
			}
			this.variables.shareWith(request);
			if (request.fileInfo() == null) {
				// The client can work on the top of the page while a controller thinks
				this.output.add(Bucket.flush());
			}
			return this.output.pass().then(run(part));
		});
	}

	private Mono<Void> run(Subrequest part) {
		AtomicBoolean begun = new AtomicBoolean();
		Request request = part.request();
		return part.run((piece) -> {
			if (piece.length() != 0) {
				begun.set(true);
			}
			return this.output.pass(piece);
		}).materialize().flatMap((end) -> {
			// The subrequest keeps quiet about a client that has left or wants no body
			Throwable failure = this.output.failure();
			if (failure != null) {
				return Mono.error(failure);
			}
			Throwable cause = end.isOnError() ? end.getThrowable() : request.error();
			if (cause == null && request.status() < 300) {
				return Mono.empty();
			}
			return begun.get()
					? Mono.error(new IllegalStateException("The part " + request.rawPath() + " broke off", cause))
					: refuse(request, (request.status() < 300) ? "failed: " + cause : "gave " + request.status());
		});
	}

	Mono<BasicFileAttributes> describe(Tag.Attribute attribute) {
		return attribute.name().equals("onerror") ? Mono.error(attribute.unknown())
				: lookUp(attribute).map(Subrequest::request).flatMap((request) -> {
					BasicFileAttributes file = request.fileInfo();
					if (file == null || StringUtils.startsWithIgnoreCase(PageVariables.nameOf(request), ".ht")) {
						return refuse(request, "is no file that is served");
					}
					request.pool().destroy();
					return Mono.just(file);
				});
	}

	private Mono<Subrequest> lookUp(Tag.Attribute attribute) {
		return Mono.defer(() -> {
			countSubrequest();
			String target = this.variables.expand(attribute.text());
			return switch (attribute.name()) {
				case "virtual", "onerror" -> this.page.lookUp(target);
				case "file" -> lookUpFile(target);
				default -> throw attribute.unknown();
			};
		})
			.onErrorMap((ex) -> new MissingException(String.valueOf(ex.getMessage())))
			.flatMap((part) -> (part.request().status() == 200) ? Mono.just(part)
					: refuse(part.request(), "gave " + part.request().status()));
	}

	/**
	 * A file is asked for by a URL, so that its access rules hold. The URL counts only if
	 * it leads to that very file.
	 */
	private Mono<Subrequest> lookUpFile(String name) {
		Path own = this.page.filename();
		Path directory = (own != null && this.page.fileInfo() != null) ? own.getParent() : null;
		if (directory == null) {
			throw new IllegalArgumentException("This page is no file, so it has no directory. Use virtual");
		}
		Path file = directory.resolve(name).normalize();
		Assert.isTrue(!Path.of(name).isAbsolute() && file.startsWith(directory),
				() -> "'" + name + "' is outside the page's directory. Use virtual");
		return Mono
			.fromCallable(() -> Files.isRegularFile(file) && file.toRealPath().startsWith(directory.toRealPath()))
			.subscribeOn(FileWork.SCHEDULER)
			.flatMapIterable((inside) -> inside ? urlsOf(file, directory) : List.of())
			.concatMap(this.page::lookUp, 0)
			.filter((part) -> file.equals(part.request().filename()) && !part.request().isRedirecting())
			.next()
			.switchIfEmpty(Mono.error(() -> new IllegalArgumentException(
					"'" + name + "' is no file that is served from the page's directory")));
	}

	/** The second is for a page whose own URL was rewritten. */
	private List<String> urlsOf(Path file, Path directory) {
		String path = PageVariables.scriptPath(this.page);
		String beside = url(path.substring(0, path.lastIndexOf('/') + 1), directory.relativize(file));
		return this.page.server()
			.config()
			.get(CoreSettings.DOCUMENT_ROOT)
			.map((root) -> root.toAbsolutePath().normalize())
			.filter(file::startsWith)
			.map((root) -> List.of(beside, url("/", root.relativize(file))))
			.orElse(List.of(beside));
	}

	private static String url(String prefix, Path rest) {
		return Escapes.path(prefix + rest.toString().replace(File.separatorChar, '/')).replace(";", "%3B");
	}

	private static <T> Mono<T> refuse(Request part, String reason) {
		part.pool().destroy();
		return Mono.error(new MissingException(part.rawPath() + " " + reason));
	}

	/** A part is not to be had, and the page can go on without it. */
	static final class MissingException extends RuntimeException {

		private static final long serialVersionUID = 1L;

		MissingException(String message) {
			super(message, null, false, false);
		}

	}

}
