pub fn serve() -> std::io::Result<()> {
    Ok(())
}
