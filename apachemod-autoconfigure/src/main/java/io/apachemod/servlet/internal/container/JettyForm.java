package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Collection;
import java.util.concurrent.CompletionException;

import jakarta.servlet.MultipartConfigElement;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.Part;
import org.eclipse.jetty.ee11.servlet.ServletContextHandler;
import org.eclipse.jetty.ee11.servlet.ServletContextRequest;
import org.eclipse.jetty.ee11.servlet.ServletMultiPartFormData;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.MimeTypes;
import org.eclipse.jetty.http.MultiPartConfig;
import org.eclipse.jetty.http.MultiPartFormData;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.FormFields;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.Attributes;
import org.jspecify.annotations.Nullable;

import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StreamUtils;
import org.springframework.util.StringUtils;

import io.apachemod.pool.Pool;

/** A form as Jetty reads it. */
final class JettyForm implements Form {

	private final ServletContextRequest jetty;

	private final HttpServletRequest request;

	private final InputStream body;

	private final Pool pool;

	private final MultiValueMap<String, String> fields = new LinkedMultiValueMap<>();

	private boolean fieldsRead;

	private @Nullable Collection<Part> parts;

	private @Nullable Throwable partsFailure;

	JettyForm(ServletContextRequest jetty, HttpServletRequest request, InputStream body, Pool pool) {
		this.jetty = jetty;
		this.request = request;
		this.body = body;
		this.pool = pool;
	}

	/** Jetty reads what the application has left of the stream, and fails only once. */
	@Override
	public MultiValueMap<String, String> fields(int queryParameters, boolean streamTaken) {
		if (!this.fieldsRead) {
			this.fieldsRead = true;
			try {
				if (hasType(MimeTypes.Type.FORM_ENCODED)) {
					FormFields.getFields(new FilteredRequest())
						.forEach((field) -> this.fields.addAll(field.getName(), field.getValues()));
				}
				else if (hasType(MimeTypes.Type.MULTIPART_FORM_DATA) && multipartConfig() != null) {
					parts();
				}
			}
			catch (ServletException ex) {
				throw badRequest("bad multipart", ex);
			}
			catch (IOException | IllegalArgumentException | IllegalStateException | CompletionException ex) {
				throw badRequest("Unable to parse form content", ex);
			}
		}
		return this.fields;
	}

	@Override
	public Collection<Part> parts() throws IOException, ServletException {
		if (this.parts == null && this.partsFailure == null) {
			try {
				this.parts = readParts();
			}
			catch (IOException | RuntimeException ex) {
				this.partsFailure = ex;
			}
		}
		if (this.parts != null) {
			return this.parts;
		}
		if (this.partsFailure instanceof IOException ex) {
			throw ex;
		}
		throw new ServletException(badRequest("bad multipart", this.partsFailure));
	}

	private Collection<Part> readParts() throws IOException {
		MultipartConfigElement config = multipartConfig();
		if (config == null || !hasType(MimeTypes.Type.MULTIPART_FORM_DATA)) {
			throw new IllegalStateException(
					(config == null) ? "No multipart configuration element" : "Not multipart Content-Type");
		}
		ServletContextHandler context = this.jetty.getServletContextHandler();
		Path directory = StringUtils.hasText(config.getLocation()) ? Path.of(config.getLocation())
				: this.jetty.getContext().getTempDirectory().toPath();
		MultiPartConfig limits = Request.getMultiPartConfig(this.jetty, directory)
			.maxParts(context.getMaxFormKeys())
			.maxMemoryPartSize(config.getFileSizeThreshold())
			.maxPartSize(config.getMaxFileSize())
			.maxSize(config.getMaxRequestSize())
			.build();
		MultiPartFormData.Parts parsed = MultiPartFormData.getParts(Content.Source.from(this.body),
				new Attributes.Mapped(), this.request.getContentType(), limits);
		this.pool.onEnd(parsed);
		ServletMultiPartFormData.Parts parts = new ServletMultiPartFormData.Parts(directory, parsed);
		addFields(parts, context.getMaxFormContentSize());
		return parts.getParts();
	}

	private void addFields(ServletMultiPartFormData.Parts parts, long most) throws IOException {
		long size = 0;
		for (Part part : parts.getParts()) {
			size += isField(part) ? part.getSize() : 0;
		}
		if (most >= 0 && size > most) {
			throw new IllegalStateException("Form is larger than max length " + most);
		}
		Part declared = parts.getPart("_charset_");
		Charset charset = charset((declared != null && isField(declared)) ? text(declared, StandardCharsets.UTF_8)
				: this.request.getCharacterEncoding(), StandardCharsets.UTF_8);
		for (Part part : parts.getParts()) {
			if (isField(part)) {
				String type = part.getContentType();
				this.fields.add(part.getName(), text(part,
						charset((type != null) ? MimeTypes.getCharsetFromContentType(type) : null, charset)));
			}
		}
	}

	private static boolean isField(Part part) {
		return part.getSubmittedFileName() == null;
	}

	private static Charset charset(@Nullable String name, Charset otherwise) {
		return (name != null) ? Charset.forName(name) : otherwise;
	}

	private static String text(Part part, Charset charset) throws IOException {
		try (InputStream in = part.getInputStream()) {
			return StreamUtils.copyToString(in, charset);
		}
	}

	private boolean hasType(MimeTypes.Type type) {
		return type.is(HttpField.getValueParameters(this.request.getContentType(), null));
	}

	private @Nullable MultipartConfigElement multipartConfig() {
		return (MultipartConfigElement) this.request.getAttribute(ServletContextRequest.MULTIPART_CONFIG_ELEMENT);
	}

	private static RuntimeException badRequest(String reason, @Nullable Throwable cause) {
		return new HttpException.IllegalStateException(400, reason, cause);
	}

	/**
	 * What Jetty's parser reads of a request. It keeps its result out of the real one.
	 */
	private final class FilteredRequest extends Request.Wrapper {

		private final Content.Source content = Content.Source.from(JettyForm.this.body);

		FilteredRequest() {
			super(JettyForm.this.jetty);
		}

		@Override
		public String getMethod() {
			return JettyForm.this.request.getMethod();
		}

		@Override
		public HttpFields getHeaders() {
			return HttpFields.build().put(HttpHeader.CONTENT_TYPE, JettyForm.this.request.getContentType());
		}

		@Override
		public Content.Chunk read() {
			return this.content.read();
		}

		@Override
		public void demand(Runnable callback) {
			this.content.demand(callback);
		}

		@Override
		public void fail(Throwable failure) {
			this.content.fail(failure);
		}

		@Override
		public @Nullable Object getAttribute(String name) {
			return name.equals(FormFields.class.getName()) ? null : super.getAttribute(name);
		}

		@Override
		public @Nullable Object setAttribute(String name, Object value) {
			return null;
		}

	}

}
