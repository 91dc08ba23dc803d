package io.apachemod.servlet.internal.container;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Objects;

import jakarta.servlet.MultipartConfigElement;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.Part;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.connector.Request;
import org.apache.catalina.core.ApplicationPart;
import org.apache.coyote.ActionCode;
import org.apache.coyote.BadRequestException;
import org.apache.tomcat.util.buf.CharsetHolder;
import org.apache.tomcat.util.buf.UDecoder;
import org.apache.tomcat.util.http.InvalidParameterException;
import org.apache.tomcat.util.http.Parameters;
import org.apache.tomcat.util.http.fileupload.FileItem;
import org.apache.tomcat.util.http.fileupload.FileUpload;
import org.apache.tomcat.util.http.fileupload.InvalidFileNameException;
import org.apache.tomcat.util.http.fileupload.disk.DiskFileItemFactory;
import org.apache.tomcat.util.http.fileupload.impl.FileCountLimitExceededException;
import org.apache.tomcat.util.http.fileupload.impl.InvalidContentTypeException;
import org.apache.tomcat.util.http.fileupload.impl.SizeException;
import org.apache.tomcat.util.http.fileupload.servlet.ServletRequestContext;
import org.apache.tomcat.util.http.parser.MediaType;
import org.jspecify.annotations.Nullable;

import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StringUtils;

import io.apachemod.pool.Pool;

/** A form as Tomcat reads it. */
final class TomcatForm implements Form {

	private final Request tomcat;

	private final Connector connector;

	private final HttpServletRequest request;

	private final InputStream body;

	private final Pool pool;

	private final MultiValueMap<String, String> fields = new LinkedMultiValueMap<>();

	private int queryParameters;

	private boolean fieldsRead;

	private @Nullable IllegalStateException fieldsFailure;

	private @Nullable List<Part> parts;

	private @Nullable Exception partsFailure;

	TomcatForm(Request tomcat, HttpServletRequest request, InputStream body, Pool pool) {
		this.tomcat = tomcat;
		this.connector = tomcat.getConnector();
		this.request = request;
		this.body = body;
		this.pool = pool;
	}

	@Override
	public MultiValueMap<String, String> fields(int queryParameters, boolean streamTaken) {
		if (!this.fieldsRead && !streamTaken) {
			this.fieldsRead = true;
			this.queryParameters = queryParameters;
			try {
				readFields();
			}
			catch (IllegalStateException ex) {
				this.fieldsFailure = ex;
			}
			catch (IOException | ServletException ex) {
				this.fieldsFailure = new InvalidParameterException(ex);
			}
		}
		if (this.fieldsFailure != null) {
			throw this.fieldsFailure;
		}
		return this.fields;
	}

	private void readFields() throws IOException, ServletException {
		String type = MediaType.parseMediaTypeOnly(this.request.getContentType());
		if ("multipart/form-data".equals(type) && multipartConfig() != null) {
			parts();
		}
		else if ("application/x-www-form-urlencoded".equals(type) && StringUtils
			.commaDelimitedListToSet(StringUtils.trimAllWhitespace(this.connector.getParseBodyMethods()))
			.contains(this.request.getMethod())) {
			byte[] form = readEncoded();
			Parameters parsed = new Parameters();
			parsed.setURLDecoder(new UDecoder());
			parsed.setCharset(charset());
			parsed.setLimit(parametersLeft());
			parsed.processParameters(form, 0, form.length);
			for (String name : Collections.list(parsed.getParameterNames())) {
				this.fields.addAll(name, List.of(parsed.getParameterValues(name)));
			}
		}
	}

	private byte[] readEncoded() throws IOException {
		int most = (this.connector.getMaxPostSize() < 0) ? Integer.MAX_VALUE : this.connector.getMaxPostSize();
		try {
			if (this.request.getContentLengthLong() <= most) {
				byte[] form = this.body.readNBytes(most);
				if (this.body.read() < 0) {
					return form;
				}
			}
		}
		catch (IOException ex) {
			throw (ex instanceof BadRequestException) ? ex : new BadRequestException(ex);
		}
		abandonUpload();
		throw new InvalidParameterException("The size of the form exceeds the limit of " + most + " bytes", 413);
	}

	@Override
	public Collection<Part> parts() throws IOException, ServletException {
		if (this.parts == null) {
			this.parts = List.of();
			try {
				this.parts = readParts();
			}
			catch (InvalidFileNameException | InvalidContentTypeException ex) {
				this.partsFailure = new ServletException(ex);
			}
			catch (FileCountLimitExceededException | SizeException ex) {
				abandonUpload();
				this.partsFailure = new InvalidParameterException(ex, 413);
			}
			catch (IOException | IllegalStateException ex) {
				this.partsFailure = ex;
			}
		}
		if (this.partsFailure instanceof IOException ex) {
			throw ex;
		}
		if (this.partsFailure instanceof ServletException ex) {
			throw ex;
		}
		if (this.partsFailure instanceof IllegalStateException ex) {
			throw ex;
		}
		return this.parts;
	}

	private List<Part> readParts() throws IOException {
		MultipartConfigElement config = multipartConfig();
		if (config == null) {
			throw new IllegalStateException("The servlet has no multi-part configuration");
		}
		File directory = directory(config);
		List<FileItem> items = upload(config, directory).parseRequest(new ServletRequestContext(this.request) {

			@Override
			public InputStream getInputStream() {
				return TomcatForm.this.body;
			}

		});
		items.forEach((item) -> this.pool.onEnd(item::delete));
		List<Part> parts = new ArrayList<>();
		Charset charset = charset();
		long room = (this.connector.getMaxPostSize() < 0) ? Long.MAX_VALUE : this.connector.getMaxPostSize();
		for (FileItem item : items) {
			ApplicationPart part = new ApplicationPart(item, directory);
			if (part.getSubmittedFileName() == null) {
				// As it would be in an encoded form, with "=" and "&"
				room -= part.getName().getBytes(charset).length + part.getSize() + 2;
				if (room < 0) {
					abandonUpload();
					throw new IllegalStateException("The size of the form's fields exceeds the limit of "
							+ this.connector.getMaxPostSize() + " bytes");
				}
				this.fields.add(part.getName(), part.getString(charset.name()));
			}
			parts.add(part);
		}
		return parts;
	}

	private FileUpload upload(MultipartConfigElement config, File directory) throws IOException {
		DiskFileItemFactory items = new DiskFileItemFactory();
		items.setRepository(directory.getCanonicalFile());
		items.setSizeThreshold(config.getFileSizeThreshold());
		FileUpload upload = new FileUpload();
		upload.setFileItemFactory(items);
		upload.setFileSizeMax(config.getMaxFileSize());
		upload.setSizeMax(config.getMaxRequestSize());
		upload.setPartHeaderSizeMax(this.connector.getMaxPartHeaderSize());
		int parameters = parametersLeft();
		int parts = this.connector.getMaxPartCount();
		upload
			.setFileCountMax((parameters < 0 || parts < 0) ? Math.max(parameters, parts) : Math.min(parameters, parts));
		return upload;
	}

	private @Nullable MultipartConfigElement multipartConfig() {
		MultipartConfigElement config = this.tomcat.getWrapper().getMultipartConfigElement();
		int most = this.connector.getMaxPostSize();
		return (config == null && this.tomcat.getContext().getAllowCasualMultipartParsing())
				? new MultipartConfigElement(null, most, most, most) : config;
	}

	private File directory(MultipartConfigElement config) throws IOException {
		File temporary = (File) this.tomcat.getServletContext().getAttribute(ServletContext.TEMPDIR);
		File directory = temporary.toPath().resolve(Objects.requireNonNullElse(config.getLocation(), "")).toFile();
		if (!directory.exists() && this.tomcat.getContext().getCreateUploadTargets()) {
			directory.mkdirs();
		}
		if (!directory.isDirectory()) {
			throw new IOException("The directory for uploads, " + directory + ", does not exist");
		}
		return directory;
	}

	private int parametersLeft() {
		int most = this.connector.getMaxParameterCount();
		return (most < 0) ? -1 : Math.max(0, most - this.queryParameters);
	}

	private Charset charset() {
		return Objects.requireNonNullElse(CharsetHolder.getInstance(this.request.getCharacterEncoding()).getCharset(),
				StandardCharsets.ISO_8859_1);
	}

	private void abandonUpload() {
		if (!this.tomcat.getContext().getSwallowAbortedUploads()) {
			this.tomcat.getCoyoteRequest().action(ActionCode.DISABLE_SWALLOW_INPUT, null);
		}
	}

}
